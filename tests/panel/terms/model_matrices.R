# Prints random data, then random formulas, each with R's names and values of its model matrix and
# its offset. The arguments are the seed and the number of formulas.
library(splines)
arguments <- as.integer(commandArgs(trailingOnly = TRUE))
set.seed(arguments[1])
rows <- 24
shuffled <- function(values) sample(rep_len(values, rows))
frame <- data.frame(a = factor(shuffled(0:1)), b = factor(shuffled(0:2)), c = factor(shuffled(0:3)),
                    k = shuffled(c(2, 5, 11)), x = rnorm(rows), z = rexp(rows),
                    "my w" = runif(rows, 100, 200), check.names = FALSE)

plain <- c("a", "b", "c", "x", "z", "`my w`", "k")
calls <- c("log(z)", "sqrt(`my w`+1)", "I(x^2)", "I(x*z-1/z)", "I(x>0)", "factor(k)", "poly(x,3)",
           "poly(log(z), degree=2, raw=TRUE)", "poly(`my w`,2)", "ns(z,df=3)", "ns(x,4)", "ns(x,1)",
           "ns(x,knots=c(-0.2,0.3),Boundary.knots=c(-0.5,1))", "scale(z)", "pmax(x,1e-1)",
           "I(b=='1')", 'I(b!="2"&x>0|!z<1)', "I(c%in%c('0','3'))", "I(k%in%2:5)", "I(abs(k)==5)",
           "ifelse(a=='1',x,-z)", "ifelse(x>0,'up',ifelse(z>1,'far','down'))", "log(z,2)",
           "round(k/2)", "as.numeric(c)", "as.numeric(x>0)", "I(k%%3)", "I(x-mean(x))",
           "I((z-min(z))/sd(z,na.rm=TRUE))", "I(z>median(z))", "scale(x,scale=FALSE)",
           "scale(z,center=FALSE)", "scale(z,1,2)", "cut(x,3)", "cut(x,c(-Inf,0,0.25,Inf))",
           "cut(k,c(2,5,11),include.lowest=TRUE)", "cut(`my w`,seq(100,200,by=50),right=FALSE)",
           "cut(z,c(0,1,Inf),labels=c('low','high'))", "factor(x>0)", "factor(pmin(k,5)*2)",
           "factor(k,levels=c(11,2,5))", "factor(b,c(2,0,1),c('u','v','w'))", "relevel(c,ref='2')",
           "relevel(factor(k),2)", "bs(x,df=5)", "bs(z,degree=2)", "splines::ns(z,2)",
           "splines::bs(x,knots=c(-0.2,0.3),degree=1)")

# geesim names a column's levels after the column, however they were ordered, and pads no Inf.
shortened <- function(names) {
  names <- gsub(", Inf]", ",Inf]", names, fixed = TRUE)
  gsub("(factor|relevel)\\((?:factor\\()?([bck])\\)?,(?:[^()]|\\([^()]*\\))*\\)", "\\2", names,
       perl = TRUE)
}

draw <- function(atoms, depth) {
  if (depth == 0 || runif(1) < 0.15) return(sample(atoms, 1))
  side <- function() sprintf(sample(c("%s", "(%s)"), 1), draw(atoms, depth - 1))
  if (runif(1) < 0.12) {
    return(sprintf("((%s)^%d)", paste(sample(atoms, 3), collapse = "+"), sample(2:3, 1)))
  }
  operator <- sample(c("+", ":", "*", "-", "/"), 1, prob = c(4, 3, 3, 1, 1))
  if (operator == "-") return(sprintf("(%s - %s)", side(), side()))
  paste(side(), operator, side())
}

numbers <- function(values) paste(sprintf("%.17g", values), collapse = " ")
writeLines(sapply(frame, function(column) numbers(as.numeric(as.character(column)))))
for (case in seq_len(arguments[2])) {
  # With a function in the formula, geesim's "." leaves out the columns that the function reads.
  has_dot <- case %% 5 == 0
  atoms <- if (has_dot) c(plain, ".") else c(sample(plain, 4), sample(calls, 3))
  atoms <- atoms[!duplicated(shortened(sub("^factor\\(k\\)$", "k", atoms)))]
  text <- paste0(sample(c("", "0 + ", "-1 + ", "1 + "), 1, prob = c(5, 1, 1, 1)),
                 draw(atoms, if (has_dot) 2 else 3),
                 sample(c("", " - 1", " + 1", " - 0"), 1, prob = c(7, 1, 1, 1)),
                 if (!has_dot && case %% 7 == 0) " + offset(log(z)) + offset(x)")
  model <- model.frame(as.formula(paste("~", text)), frame, drop.unused.levels = TRUE)
  design <- model.matrix(terms(model), model)
  writeLines(c(text, paste(shortened(colnames(design)), collapse = ";"), numbers(design),
               numbers(model.offset(model))))
}
