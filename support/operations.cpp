#include "support/operations.hpp"

#include <cmath>
#include <functional>
#include <numbers>

namespace geesim {
namespace {

/// Takes rounding error off a whole number, so that floor(1000^(1/3)) is 10.
double snapped(double x) {
  return std::abs(x - std::round(x)) < 1e-14 * std::abs(x) ? std::round(x) : x;
}

/// As in R from 4.0: the nearer of the two decimals around x, or at a tie the even one.
double rounded(double x, double digits) {
  const double unit = std::pow(10, std::floor(digits + 0.5));
  if (!(std::abs(x * unit) < 0x1p52)) return std::isnan(digits) ? digits : x;
  if (unit == 0) return 0;
  const double size = std::abs(x);
  const double below = std::floor(size * unit);
  const double down = below / unit;
  const double up = std::ceil(size * unit) / unit;
  const bool is_tie = size - down == up - size;
  const bool goes_down = is_tie ? std::fmod(below, 2) == 0 : size - down < up - size;
  return std::copysign(goes_down ? down : up, x);
}

/// Exact at the powers of the usual bases, where a quotient of logarithms may not be.
double logarithm(double x, double base) {
  if (base == 2) return std::log2(x);
  return base == 10 ? std::log10(x) : std::log(x) / std::log(base);
}

template <typename Relation>
double compare(double a, double b) {
  return std::isunordered(a, b) ? std::nan("") : static_cast<double>(Relation()(a, b));
}

double negation(double a, double /*unused*/) { return compare<std::equal_to<>>(a, 0); }

/// One false operand decides, even if the other is not known.
double conjunction(double a, double b) {
  if (a == 0 || b == 0) return 0;
  return std::isunordered(a, b) ? std::nan("") : 1;
}

double disjunction(double a, double b) {
  return negation(conjunction(negation(a, 0), negation(b, 0)), 0);
}

double normal_below(double z, double /*unused*/) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

double lesser(double a, double b) { return a < b || std::isnan(a) ? a : b; }
double greater(double a, double b) { return a > b || std::isnan(a) ? a : b; }

using Role = Operation::Role;

// An operator comes before any that its name begins with.
constexpr Operation all_operations[] = {
    {"<=", Role::comparison, 2, compare<std::less_equal<>>},
    {">=", Role::comparison, 2, compare<std::greater_equal<>>},
    {"<", Role::comparison, 2, compare<std::less<>>},
    {">", Role::comparison, 2, compare<std::greater<>>},
    {"==", Role::comparison, 2, compare<std::equal_to<>>},
    {"!=", Role::comparison, 2, compare<std::not_equal_to<>>},
    {"&", Role::logic, 2, conjunction},
    {"|", Role::logic, 2, disjunction},
    {"!", Role::logic, 1, negation},
    {"+", Role::arithmetic, 2, [](double a, double b) { return a + b; }},
    {"-", Role::arithmetic, 2, [](double a, double b) { return a - b; }},
    {"*", Role::arithmetic, 2, [](double a, double b) { return a * b; }},
    {"/", Role::arithmetic, 2, [](double a, double b) { return a / b; }},
    {"^", Role::arithmetic, 2, [](double a, double b) { return std::pow(a, b); }},
    {"%%", Role::arithmetic, 2, [](double a, double b) { return a - b * std::floor(a / b); }},
    {"%/%", Role::arithmetic, 2, [](double a, double b) { return std::floor(a / b); }},
    {"-", Role::arithmetic, 1, [](double a, double) { return -a; }},
    {"floor", Role::function, 1, [](double a, double) { return std::floor(snapped(a)); }},
    {"ceil", Role::function, 1, [](double a, double) { return std::ceil(snapped(a)); }},
    {"ceiling", Role::function, 1, [](double a, double) { return std::ceil(snapped(a)); }},
    {"round", Role::function, 1, [](double a, double) { return rounded(a, 0); }},
    {"round", Role::function, 2, rounded},
    {"abs", Role::function, 1, [](double a, double) { return std::abs(a); }},
    {"sqrt", Role::function, 1, [](double a, double) { return std::sqrt(a); }},
    {"exp", Role::function, 1, [](double a, double) { return std::exp(a); }},
    {"log", Role::function, 1, [](double a, double) { return std::log(a); }},
    {"log", Role::function, 2, logarithm},
    {"log2", Role::function, 1, [](double a, double) { return std::log2(a); }},
    {"log10", Role::function, 1, [](double a, double) { return std::log10(a); }},
    {"log1p", Role::function, 1, [](double a, double) { return std::log1p(a); }},
    {"plogis", Role::function, 1, [](double a, double) { return 1 / (1 + std::exp(-a)); }},
    {"qlogis", Role::function, 1, [](double a, double) { return std::log(a / (1 - a)); }},
    {"pnorm", Role::function, 1, normal_below},
    {"sin", Role::function, 1, [](double a, double) { return std::sin(a); }},
    {"cos", Role::function, 1, [](double a, double) { return std::cos(a); }},
    {"min", Role::function, 2, lesser},
    {"max", Role::function, 2, greater},
    {"pmin", Role::function, 2, lesser},
    {"pmax", Role::function, 2, greater},
    {"is.na", Role::function, 1, [](double a, double) { return std::isnan(a) ? 1.0 : 0.0; }},
    {"as.numeric", Role::function, 1, [](double a, double) { return a; }},
    {"as.integer", Role::function, 1, [](double a, double) { return std::trunc(a); }},
};

}  // namespace

std::span<const Operation> operations() { return all_operations; }

}  // namespace geesim
