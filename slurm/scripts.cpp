#include "slurm/scripts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/run/runner.hpp"
#include "slurm/folders.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace geesim::slurm {
namespace {

// Users' paths stay out of #SBATCH lines, which have a quoting of their own. Options on sbatch's
// command line override these lines.
std::string heading(const ScriptPlan& plan, const std::string& name, const Resources& resources) {
  const std::string memory = memory_option(plan.site, resources);
  return fmt::format(
      "#!/bin/bash{}\n"
      "#SBATCH --job-name={}\n"
      "#SBATCH --open-mode=append\n"
      "#SBATCH --requeue\n"
      "#SBATCH --nodes=1\n"
      "#SBATCH --ntasks=1\n"
      "#SBATCH --time={}:{:02}:00\n{}",
      plan.site.login_shell ? " -l" : "", name, resources.minutes / 60, resources.minutes % 60,
      memory.empty() ? "" : "#SBATCH " + memory + "\n");
}

std::string setup_lines(const Site& site) {
  return site.setup.empty() ? "" : "\nset -e\n" + join(site.setup, "\n") + "\nset +e\n";
}

std::string quoted_path(const ScriptPlan& plan, const char* file) {
  return shell_quote(path_in(plan.folder, file));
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
  const std::vector<std::string>& own = plan.site.sbatch.words();
  command.insert(command.end(), own.begin(), own.end());
  command.insert(command.end(), {"--parsable", "--chdir=" + plan.folder});
  command.insert(command.end(), last.begin(), last.end());
  return command;
}

// The script cannot `exec` geesim, since it must outlive it to requeue. So it passes signals on.
constexpr const char* task_opening = R"sh(#SBATCH --signal=B:USR1@30

# Each task takes its turn in this list. The argument is the number of tasks in earlier arrays.
shards=({})
each={}
own=("${{shards[@]:($1 + SLURM_ARRAY_TASK_ID) * each:each}}")

# Slurm sends USR1 shortly before the time limit.
out_of_time='' stopped='' worker=''
trap 'out_of_time=yes stopped=yes; [[ -z $worker ]] || kill -USR1 "$worker"' USR1
trap 'stopped=yes; [[ -n $worker ]] || exit 3; kill -TERM "$worker"' TERM
)sh";

constexpr const char* task_threads = R"sh(
# A task may be granted more CPUs than it asked for. It uses those that it has the memory for.
asked=${{SLURM_CPUS_PER_TASK:-1}}
granted=${{SLURM_CPUS_ON_NODE:-$asked}}
megabytes=${{SLURM_MEM_PER_NODE:-$((${{SLURM_MEM_PER_CPU:-0}} * granted))}}
((megabytes > 0)) || megabytes=$(awk '/^MemTotal/ {{ print int($2 / 1024) }}' /proc/meminfo)
threads=$(((megabytes - {base}) * 1000 / {per_thread}))
((threads >= asked)) || threads=$asked
((threads <= granted)) || threads=$granted
((threads <= {most})) || threads={most}
echo "Using $threads of $granted CPUs, with $megabytes MB of memory."
)sh";

constexpr const char* task_command = R"sh(
status=0
for shard in "${{own[@]}}"; do
  [[ -z $stopped ]] || {{ status=3; break; }}
  echo "Shard $shard/{count} on $HOSTNAME, $(date)"
  {program} run {study} \
    -o {result} \
    --shard "$shard/{count}" --threads "$threads")sh";

constexpr const char* task_ending = R"sh( &
  worker=$!
  if [[ -n $out_of_time ]]; then kill -USR1 "$worker"; fi

  # A signal interrupts `wait`, so wait again until geesim has saved and gone.
  while kill -0 "$worker" 2>/dev/null; do wait "$worker"; done
  wait "$worker" || status=$?
  worker=''
done

# Status 3 means stopped and saved; 138 that the warning came before geesim had started.
if [[ -n $out_of_time ]] && ((status == 3 || status == 138)); then
  if ((${SLURM_RESTART_COUNT:-0} < 100)); then
    echo "Out of time: requeueing."
    env -u SLURM_CLUSTERS scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
  else
    echo "Out of time, and requeued 100 times already: submit again to go on."
  fi
fi
exit "$status"
)sh";

constexpr const char* merge_body = R"sh(
# The file tells `geesim slurm submit --wait` when to ask Slurm again.
ended={ended}
trap 'touch "$ended"' EXIT
{setup}
# It runs however the tasks ended, and judges by the files.
{program} merge {result}
)sh";

constexpr const char* merge_next_round = R"sh(status=$?
((status == 3)) || exit "$status"

# The precision is not reached yet. Some sites allow no sbatch in a job.
# shellcheck disable=SC2016
{program} slurm submit {study} \
  -o {result} \
  {options}
status=$?
if ((status == 1)); then
  echo "The next round was not submitted: submit again from a login node."
  touch {round_due}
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

std::string memory_option(const Site& site, const Resources& resources) {
  if (site.sbatch.names_memory() || site.memory == MemoryRequest::none) return "";
  if (site.memory != MemoryRequest::cpu) return fmt::format("--mem={}M", resources.megabytes);
  if (resources.megabytes == 0) return "";  // The site's default shares out the whole node.
  return fmt::format("--mem-per-cpu={}M",
                     (resources.megabytes + resources.cpus - 1) / resources.cpus);
}

std::string task_script(const ScriptPlan& plan) {
  using fmt::arg;
  // Rounded down, so that the memory that was asked for suffices for the CPUs that it was meant
  // for.
  const auto base_megabytes = static_cast<std::size_t>(allowance_for(plan.memory.base));
  const auto thread_kilobytes =
      static_cast<std::size_t>(std::max(1.0, 1000 * allowance_for(plan.memory.per_thread)));
  std::string text = heading(plan, plan.name, plan.task);
  if (plan.site.threads) text += fmt::format("#SBATCH --cpus-per-task={}\n", *plan.site.threads);
  text += fmt::format(task_opening, shard_list(plan.shards), plan.shards_per_task);
  text += setup_lines(plan.site);
  text += fmt::format(task_threads, arg("base", base_megabytes),
                      arg("per_thread", thread_kilobytes), arg("most", most_threads));
  text += fmt::format(
      task_command, arg("count", plan.shard_count), arg("program", shell_quote(plan.program)),
      arg("study", quoted_path(plan, study_file)), arg("result", shell_quote(plan.result)));
  if (!plan.run_options.empty()) text += " \\\n    " + shell_command(plan.run_options);
  return text + task_ending;
}

std::string merge_script(const ScriptPlan& plan) {
  using fmt::arg;
  const std::string program = shell_quote(plan.program);
  const std::string result = shell_quote(plan.result);
  std::string text = heading(plan, plan.name + "-merge", plan.merge);
  text += fmt::format(merge_body, arg("ended", quoted_path(plan, ended_file)),
                      arg("setup", setup_lines(plan.site)), arg("program", program),
                      arg("result", result));
  if (plan.next_round.empty()) return text;
  return text + fmt::format(merge_next_round, arg("program", program),
                            arg("study", quoted_path(plan, study_file)), arg("result", result),
                            arg("options", shell_command(plan.next_round)),
                            arg("round_due", quoted_path(plan, round_due_file)));
}

std::vector<std::string> array_command(const ScriptPlan& plan, std::size_t first, std::size_t count,
                                       const std::vector<std::string>& after) {
  std::vector<std::string> last{fmt::format("--array=0-{}", count - 1)};
  if (plan.site.max_running) last[0] += fmt::format("%{}", *plan.site.max_running);
  if (!after.empty()) {
    const std::optional<std::string> own = plan.site.sbatch.value(option::dependency);
    last.push_back(
        fmt::format("--dependency={}afterany:{}", own ? *own + "," : "", join(after, ":")));
  }
  last.insert(last.end(), {path_in(plan.folder, task_file), std::to_string(first)});
  return sbatch_command(plan, log_option(plan, "task", "-%A_%a"), last);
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
