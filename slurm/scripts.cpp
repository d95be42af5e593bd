#include "slurm/scripts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

// Users' paths stay out of #SBATCH lines, which have a quoting of their own. Options on sbatch's
// command line override these lines.
std::string directives(const ScriptPlan& plan, const std::string& name,
                       const Resources& resources) {
  std::string text = fmt::format(
      "#SBATCH --job-name={}\n"
      "#SBATCH --open-mode=append\n"
      "#SBATCH --requeue\n"
      "#SBATCH --ntasks=1\n"
      "#SBATCH --time={}:{:02}:00\n",
      name, resources.minutes / 60, resources.minutes % 60);
  if (!plan.site.value("--mem") && !plan.site.value("--mem-per-cpu")) {
    text += fmt::format("#SBATCH --mem={}M\n", resources.megabytes);
  }
  return text;
}

std::string setup_lines(const ScriptPlan& plan) {
  return plan.setup.empty() ? "" : "\nset -e\n" + join(plan.setup, "\n") + "\nset +e\n";
}

std::string shard_list(const std::vector<std::size_t>& shards) {
  std::vector<std::string> words;
  for (std::size_t first = 0, end = 1; first < shards.size(); first = end++) {
    while (end < shards.size() && shards[end] == shards[end - 1] + 1) ++end;
    words.push_back(end - first == 1 ? std::to_string(shards[first])
                                     : fmt::format("{{{}..{}}}", shards[first], shards[end - 1]));
  }
  return join(words, " ");
}

/// Slurm expands % in the whole path of a log, even in the working folder of a relative one. A
/// backslash anywhere turns that off, so under such a folder the tasks share one log.
std::string log_option(const ScriptPlan& plan, const std::string& name,
                       const std::string& pattern) {
  const char special = plan.folder.find('\\') == std::string::npos ? '%' : '\\';
  std::string folder;
  for (const char c : plan.folder) folder.append(c == special ? 2 : 1, c);
  return fmt::format("--output={}/{}/{}{}.log", folder, log_folder, name,
                     special == '%' ? pattern : "");
}

std::vector<std::string> sbatch_command(const ScriptPlan& plan, const std::string& log,
                                        const std::vector<std::string>& last) {
  std::vector<std::string> command{"sbatch", log};
  command.insert(command.end(), plan.site.words().begin(), plan.site.words().end());
  command.insert(command.end(), {"--parsable", "--chdir=" + plan.folder});
  command.insert(command.end(), last.begin(), last.end());
  return command;
}

// The script cannot `exec` geesim, since it must outlive it to requeue. So it passes signals on.
constexpr const char* task_opening = R"sh(#SBATCH --signal=B:USR1@30

# Runs one shard. The argument is where this array starts in the list of shards.
shards=({})
shard=${{shards[$1 + SLURM_ARRAY_TASK_ID]}}/{}
echo "Shard $shard on $HOSTNAME, $(date)"

# Slurm sends USR1 shortly before the time limit.
out_of_time='' worker=''
trap 'out_of_time=yes; [[ -z $worker ]] || kill -USR1 "$worker"' USR1
trap '[[ -n $worker ]] || exit 3; kill -TERM "$worker"' TERM
)sh";

constexpr const char* task_command = R"sh(
{} run {} \
  -o {} \
  --shard "$shard" --threads "${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}")sh";

constexpr const char* task_ending = R"sh( &
worker=$!
if [[ -n $out_of_time ]]; then kill -USR1 "$worker"; fi

# A signal interrupts `wait`, so wait again until geesim has saved and gone.
while kill -0 "$worker" 2>/dev/null; do wait "$worker"; done
wait "$worker"
status=$?

# Status 3 means stopped and saved; 138 that the warning came before geesim had started.
if [[ -n $out_of_time ]] && ((status == 3 || status == 138)); then
  if ((${SLURM_RESTART_COUNT:-0} < 100)); then
    echo "Out of time: requeueing."
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
  else
    echo "Out of time, and requeued 100 times already: submit again to go on."
  fi
fi
exit "$status"
)sh";

}  // namespace

std::string job_name(const std::string& study_name) {
  constexpr std::size_t longest = 40;
  std::string name = "geesim-" + study_name.substr(0, longest);
  const auto is_unsafe = [](unsigned char c) {
    return c > 127 || (std::isalnum(c) == 0 && c != '-');
  };
  std::replace_if(name.begin(), name.end(), is_unsafe, '_');
  return name;
}

std::string task_script(const ScriptPlan& plan) {
  std::string text = "#!/bin/bash\n" + directives(plan, plan.name, plan.task);
  if (plan.threads) text += fmt::format("#SBATCH --cpus-per-task={}\n", *plan.threads);
  text += fmt::format(task_opening, shard_list(plan.shards), plan.shard_count) + setup_lines(plan);
  text += fmt::format(task_command, shell_quote(plan.program),
                      shell_quote(path_in(plan.folder, study_file)), shell_quote(plan.result));
  if (!plan.run_options.empty()) text += " \\\n  " + shell_command(plan.run_options);
  return text + task_ending;
}

std::string merge_script(const ScriptPlan& plan) {
  return fmt::format(
      "#!/bin/bash\n{}{}\n"
      "# It runs however the tasks ended, and judges by the files.\n"
      "exec {} merge {}\n",
      directives(plan, plan.name + "-merge", plan.merge), setup_lines(plan),
      shell_quote(plan.program), shell_quote(plan.result));
}

std::vector<std::string> array_command(const ScriptPlan& plan, std::size_t first,
                                       std::size_t count) {
  return sbatch_command(plan, log_option(plan, "task", "-%A_%a"),
                        {fmt::format("--array=0-{}", count - 1), path_in(plan.folder, task_file),
                         std::to_string(first)});
}

// Not afterok, which would leave the merge waiting for ever after a failed task.
std::vector<std::string> merge_command(const ScriptPlan& plan,
                                       const std::vector<std::string>& arrays) {
  std::vector<std::string> last{"--cpus-per-task=1"};
  if (!arrays.empty()) last.push_back("--dependency=afterany:" + join(arrays, ":"));
  last.push_back(path_in(plan.folder, merge_file));
  return sbatch_command(plan, log_option(plan, "merge", ""), last);
}

}  // namespace geesim::slurm
