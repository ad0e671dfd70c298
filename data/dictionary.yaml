# What each result table holds, and each column's [unit, meaning]. A table's own `columns` take
# the place of the shared ones. `make reproduce` turns this file into datapackage.json.

columns:
  # The instance
  instance: [name, "The instance's name; for a random one, its family, size and seed"]
  instance_seed: [seed, The seed from which the instance was drawn]
  family: [name, "The family of random instances, as `ascmodel.generate` names it"]
  tasks: [tasks, The number of tasks in an instance]
  block: [name, "The cranes: the paper's, or the slower, realistic ones"]
  workload: [name, "The kind of work list, as the notebook defines it"]
  seaside: [share from 0 to 1, The tasks at the sea end]
  seaside_share: [share from 0 to 1, The chance that a task is at the sea end]
  crossing: [share from 0 to 1, "The tasks whose stack lies beyond the middle bay, seen from their own end"]
  lift_s: [s, The duration of one pick-up or set-down]
  safety: [bays, The least distance between the cranes]
  seconds_per_task: [s, The mean time between two vehicles]
  load: [ratio, "The vehicles' rate of arrival, over the fastest rate at which the cranes can work with forced relays"]

  # The policy
  handshake: [bay, The handshake bay]
  relays: [name, "Whether a container that crosses the handshake bay must change cranes (forced) or may (optional); none is no handshake"]
  bay_choice: [name, "How the handshake bay was fixed: middle, chosen on other lists, or each list's best, with hindsight; none is no handshake"]
  policy: [name, "Where a container may change cranes; `both` averages forced and optional relays"]
  slots: [containers, The room at the handshake bay]
  aim: [name, "What the plan minimizes; `w = 10` is the total wait plus 10 times the makespan"]
  notice_s: [s, How long before its vehicle is expected a task becomes known; inf is perfect foresight]
  error_s: [s, "The most by which a forecast is off, either way; empty where there is no notice"]

  # The method and its settings
  method: [name, The method that made the schedule]
  label: [name, The method with its form or decoder]
  seed: [seed, The seed of the method's random choices]
  budget: [factor, The search's work; 1 is the default effort]
  solver: [name, The solver that made the schedule]
  form: [name, "The MILP's form: the paper's, or strengthened; none for the GA"]
  effort: [factor, "The CPLEX ticks or GA generations allowed, over the usual number"]
  warm_start: [true or false, Whether the MILP started from the dispatching rule's schedule]
  node_limit: [nodes, The branch-and-bound nodes allowed]
  tick_limit: [ticks, "The work allowed to CPLEX, in its own deterministic measure"]
  time_limit: [s, The time allowed; 0 is no limit]
  decoder: [name, "Who has the handshake bay first in the GA: the crane that arrives first, or the earlier gene (priority)"]
  pmx: [name, "The GA's crossover: the textbook's PMX, or DEAP's"]
  population: [chromosomes, The size of the GA's population]
  generations: [generations, The length of the GA's run]
  generation: [generations, The point of the GA's run at which it was read off]
  cxpb: [share from 0 to 1, The GA's crossover rate]
  mutpb: [share from 0 to 1, The GA's mutation rate]
  setting: [name, "The GA's setting: generations, a population, crossover / mutation, or the paper's first or tuned settings"]

  # One run
  objective: [name, What the run minimized]
  status: [name, "optimal if proven so, feasible otherwise, and unsolved without a schedule"]
  makespan: [s, The time until the last container is set down]
  makespan_s: [s, The time until the last container is set down]
  lower_bound: [s, A makespan that no schedule can beat]
  solver_bound: [s, The MILP solver's own lower bound]
  optimum: [s, "The least makespan; where the search has not proven it, its lower bound"]
  gap: [share of the bound, How far the makespan lies above the lower bound]
  gap_pct: ["%", "How far the makespan, or the mean makespan, lies above the lower bound"]
  proof: [text, The argument that proves the schedule optimal]
  timed_out: [true or false, Whether a time limit cut the run short]
  interferences: [lifts, "Lifts that the other crane held up, by being in the way or late with a container"]
  interference_time: [s, The total length of those hold-ups]
  peak_occupancy: [containers, The most that stood in the handshake bay at once]
  mean_vehicle_wait: [s, The mean time from a vehicle's arrival to its lift]
  max_vehicle_wait: [s, The longest time from a vehicle's arrival to its lift]
  wait_s: [s, The mean time from a vehicle's arrival to its lift]
  delay: [s, The total time by which lifts start after they are due]
  evaluations: [chromosomes, "How many the GA decoded, or the mean of that over seeds"]
  width: [partial schedules, The width of the beam search's last pass]
  work: [steps, The search's counted work]
  seconds: [s, "The run time, or the mean run time, on the machine that ran the study"]
  rail: [lifts, Hold-ups in one schedule because the other crane is in the way; in a summary their mean]
  container: [lifts, Hold-ups in one schedule because the other crane has yet to bring a container; in a summary their mean]
  held_up_s: [s, The total length of a schedule's hold-ups; in a summary its mean]

  # A schedule
  id: [number, "The subtask's number: its task's row from 0, plus the number of tasks for a second leg"]
  subtask: [number, "The subtask's number: its task's row from 0, plus the number of tasks for a second leg"]
  task: [name, The task's id]
  crane: [name, The sea crane or the land crane]
  origin: [bay, Where the container is picked up]
  destination: [bay, Where it is set down]
  pickup_start: [s, When the pick-up starts]
  dropoff_start: [s, When the set-down starts]
  schedule: [name, Which of the notebook's schedules the row belongs to]
  chromosome: [name, Which of the drawn chromosomes the gene belongs to]
  place: [position from 0, The gene's place in its chromosome]

  # Two policies on one instance. The table's description names them: a against b.
  difference: ["%", By how much a's makespan exceeds b's]
  at_least: ["%", "The least that the difference between the two optima can be, given the search's gaps; in a summary its mean"]
  at_most: ["%", "The most that the difference between the two optima can be, given the search's gaps; in a summary its mean"]
  gap_a: ["%", How far a's makespan lies above its lower bound; in a summary its mean]
  gap_b: ["%", How far b's makespan lies above its lower bound; in a summary its mean]

  # Summaries
  instances: [instances, How many the row summarizes]
  mean: ["%", The mean over instances of what the table's description names]
  low: ["%", The lower end of the 95% interval]
  high: ["%", The upper end of the 95% interval]
  counted: [name, "What changes: hold-ups for the rail, both kinds of hold-up, the makespan or the wait"]
  effect: [name, "having to relay (forced against optional relays), having one bay (optional relays against a bay per container), or the first less the second, in points"]
  measure: [name, "wait_s is the mean wait; a change is that of the total, and a share is the part of the full gain"]
  proven_optimal: [instances, How many were solved with a proof]
  makespan_mean: [s, The mean over seeds of the best makespan found]
  makespan_low: [s, The lower end of that mean's 95% interval]
  makespan_high: [s, The upper end of that mean's 95% interval]
  makespan_pct: ["%", "By how much the makespan exceeds the least found for the instance at the middle bay; in a summary its mean"]

  # Tests
  claim: [name, The claim's number in docs/design.md]
  condition: [text, The comparison that was tested]
  estimate: ["%", "The measure that docs/design.md gives for the claim: an excess, a change or a share of instances"]
  threshold: ["%", The value that the estimate must stay above or below]
  sd: [percentage points, The standard deviation between instances]
  verdict: [name, "supported, not supported or inconclusive"]

  # The methods side by side
  search: [s, The makespan of our search]
  search_status: [name, "optimal if the search's schedule is proven so, and otherwise feasible"]
  milp: [s, The makespan of the MILP on HiGHS; empty if it found no schedule]
  milp_status: [name, "optimal if the MILP's schedule is proven so, feasible otherwise, and unsolved without one"]
  milp_bound: [s, HiGHS's own lower bound]
  milp_gap_pct: ["%", How far the cold MILP's makespan lies above the search's lower bound]
  milp_warm: [s, "The MILP's makespan, started from the dispatching rule's schedule"]
  milp_warm_gap_pct: ["%", How far that lies above the search's lower bound]
  proves_search: [true or false, Whether HiGHS's bound meets the search's makespan]
  ga_best: [s, "The GA's best makespan over its seeds, with the arrival decoder"]
  ga_mean: [s, "The GA's mean makespan over its seeds, with the arrival decoder"]
  dispatch_gap_pct: ["%", How far the dispatching rule's makespan lies above the lower bound]
  papers_makespan: [s, "The paper's value, on its own lost instance"]

tables:
  # Notebook 01
  table1_steps:
    holds: Table 1. The four steps of a storage and of a retrieval.
    columns:
      type: [name, A storage or a retrieval]
      step: [name, The step's number and name]
      from_bay: [bay, Where the step starts]
      to_bay: [bay, Where it ends]
      duration_s: [s, How long it takes]
  table2_numbering:
    holds: Table 2. The numbers of the subtasks of four tasks.
    columns:
      leg: [number, Whether the subtask is its task's first leg or its second]
  fig01_block:
    holds: The cranes' positions in Figure 1.
    columns:
      time: [s, The moment that is drawn]
      bay: [bay, Where the crane is]
      carrying: [true or false, Whether it holds a container]
  fig02_modes:
    holds: The hold-up in each mode of interference, with either crane first.
    columns:
      mode: [name, "The sea crane's lift and the land crane's: S is a pick-up, and T a set-down"]
      first_crane: [name, "The crane that goes first: C1 (sea) or C2 (land)"]
  fig03_encoding: {holds: "The chromosome of Figure 3, as drawn and as executed."}
  fig04_pmx: {holds: The parents and children of Figure 4's crossover.}
  fig05_mutation: {holds: The chromosome before and after Figure 5's mutation.}

  # Notebook 02
  validation_methods: {holds: Each method's makespan on instances that are small enough to enumerate.}
  validation_faults:
    holds: What the checker says of schedules that were spoilt on purpose.
    columns:
      fault: [name, The kind of fault]
      message: [text, The checker's message]
  fig14_collision: {holds: The MILP's schedule without and with its interference constraints.}

  # Notebook 03
  sweep_runs: {holds: Every run of the sweep over handshake bays.}
  fig06_sweep:
    holds: Each method's makespan at each handshake bay.
    columns:
      ga_worst: [s, "The GA's worst makespan over its seeds, with the arrival decoder"]
      ga_priority_best: [s, "The GA's best makespan with the priority decoder, near the best bay only"]
      ga_priority_worst: [s, Its worst]
  sweep_best:
    holds: Each method's best bay and its schedule there, beside the paper's.
    columns:
      papers_handshake: [bay, "The paper's best bay, on its own lost instance"]
      papers_interferences: [interferences, "The paper's count, on its own lost instance"]
  fig07_milp_trajectories: {holds: The MILP's schedule at its best bay.}
  fig08_ga_trajectories: {holds: The GA's schedule at its best bay.}
  published_plans:
    holds: The paper's two printed plans, timed on our stand-in for its instance.
    columns:
      plan: [name, Whose order of subtasks was timed]
  fig15_workload_mix:
    holds: The best bay and the cost of the middle one, by instance.
    columns:
      best_bay: [bay, The handshake bay of least makespan]
      cost_pct: ["%", By how much the makespan at the middle bay exceeds that at the best]
  workload_mix:
    holds: The best bay and the cost of the middle one, on average.
    columns:
      mean_best_bay: [bay, The mean of the best handshake bays]
      cost_pct_mean: ["%", "By how much the makespan at the middle bay exceeds that at the best, on average"]
      cost_pct_low: ["%", The lower end of that mean's 95% interval]
      cost_pct_high: ["%", The upper end of that mean's 95% interval]

  # Notebook 04
  fig09_generations: {holds: The GA's convergence with the paper's first settings.}
  fig09_generations_seeds: {holds: Each seed's makespan after each number of generations.}
  fig10_population: {holds: The GA's convergence with each population.}
  fig10_population_seeds: {holds: Each seed's final makespan with each population.}
  fig11_rates: {holds: The GA's convergence with each pair of rates.}
  fig11_rates_seeds: {holds: Each seed's final makespan with each pair of rates.}
  fig12_tuned: {holds: The GA's convergence with the paper's first and tuned settings.}
  fig12_tuned_seeds: {holds: Each seed's final makespan with those two.}
  fig13_tuned_trajectories: {holds: The tuned GA's best schedule.}
  table4_rate_pairs: {holds: Table 4. The GA's makespan with each pair of rates.}
  tuning_readings: {holds: The GA's makespan with each decoder and each form of PMX.}
  tuning_times:
    holds: The seconds that a run of the GA takes.
    columns:
      papers_seconds: [s, "The paper's run time, on its own machine"]

  # Notebook 05
  table3_methods:
    holds: Table 3. The methods on one instance of each size.
    columns:
      ga_sd: [s, The standard deviation of the GA's makespan over its seeds]
      ga_gap_pct: ["%", How far the GA's mean lies above the lower bound]
      ga_priority_mean: [s, The GA's mean makespan with the priority decoder]
      ga_priority_gap_pct: ["%", How far that lies above the lower bound]
      dispatch: [s, The dispatching rule's makespan]
  table3_timed:
    holds: Table 3's makespans with their run times.
    columns:
      milp_seconds: [s, The cold MILP's run time]
      milp_warm_seconds: [s, The started MILP's run time]
      ga_seconds: [s, The GA's mean run time]
      search_seconds: [s, The search's run time]
  scaling_runs: {holds: "The runs of the GA, the search and the dispatching rule behind Table 3."}
  milp_forms: {holds: The two forms of the MILP under one node limit.}
  fig16_bound:
    holds: A crane's net crossings of each segment, in the example of the one-crane bound.
    columns:
      segment: [bay, The stretch from this bay to the next]
      loaded: [crossings, "Loaded crossings towards the land, less those towards the sea"]
      route: [crossings, The same for the whole route]
      empty: [crossings, The same for empty travel]
  fig17_scaling: {holds: "Each method's distance from the lower bound, by instance."}
  scaling_large:
    holds: The search on large instances.
    columns:
      one_crane_bound: [s, The lower bound from the busier crane alone]
      beam_width: [partial schedules, The width of the beam search's last pass]
  search_times: {holds: The seconds that those searches take.}

  # Notebook 06
  fig22_crossover: {holds: "A handshake (a) against none (b), by instance, as the shares of seaside and crossing tasks change."}
  crossover: {holds: "The makespan with a handshake (a) against none (b), by those shares. Finding A."}
  crossover_by_lift_time: {holds: "Forced relays at each list's best bay (a) against no handshake (b), with realistic cranes and other lift times."}
  fig18_handshake_map: {holds: "Forced relays at each list's best bay (a) against no handshake (b), by instance, with the paper's cranes and other lift times."}
  handshake_or_none: {holds: "The makespan with forced relays at each list's best bay (a) against no handshake (b), with the paper's cranes and other lift times."}
  bay_in_advance_choices: {holds: The bays that were chosen on other lists for finding B.}
  fig30_bay_in_advance: {holds: "A handshake (a) against none (b), by instance, for each way to fix its bay."}
  bay_in_advance: {holds: "The makespan with a handshake (a) against none (b), for each way to fix its bay. Finding B."}
  fig23_interference:
    holds: The hold-ups in each schedule, with forced relays and with no handshake.
    columns: &with_or_without
      handshake: [name, "middle for forced relays at the middle bay, or none"]
  interference:
    holds: The mean hold-ups and makespan, with forced relays and with no handshake.
    columns: *with_or_without
  interference_change: {holds: The change in total hold-ups and makespan from no handshake to forced relays. Claim 13.}
  fig19_slots: {holds: "Limited room at the handshake bay (a) against unlimited room (b), by instance."}
  slots: {holds: The makespan with limited room at the handshake bay (a) against unlimited room (b).}
  fig20_moving_bay: {holds: "A bay per time window (a) against the best fixed bay (b), by instance."}
  moving_bay: {holds: The makespan with a bay per time window (a) against the best fixed bay (b).}
  moving_bay_shift_rows:
    holds: What the shift of work adds to a moving bay's gain, by instance.
    columns:
      difference: [percentage points, "A moving bay against a fixed one under two peaks, less the same on the steady control"]
  moving_bay_shift: {holds: "A moving bay against a fixed one under two peaks, less the same on the steady control, in percentage points."}
  fig24_moving_bay_trajectories: {holds: One schedule with a moving bay.}

  # Notebook 07
  verdicts:
    holds: Each claim's verdict, with the comparison that speaks most against it.
    columns:
      statement: [text, What is claimed]
      whose: [name, "Whether the paper claims it, observed it on one instance, or we ask it"]
      status: [name, "When the test was fixed: planned, amended or follow-up"]
  claim_tests:
    holds: Every comparison behind the verdicts.
    columns:
      case: [name, The decoder or the cranes; verdicts are for arrival and paper]
      effect_size: [standard deviations, The estimate's distance from the threshold; for a share Cohen's h]
      p: [probability, The two-sided p-value against the threshold; empty where no test was made]
      holds: [true or false, Whether the estimate lies on the claim's side of the threshold]
      family: [name, The tests that are adjusted together]
      p_holm: [probability, The p-value after Holm's adjustment within its family]
  claim1_instances:
    holds: The instances drawn for claim 1, and which fit CPLEX's no-charge edition.
    columns:
      subtasks: &subtasks [subtasks, The legs that the cranes carry; in a summary their mean]
      fits: &fits [true or false, Whether the MILP fits CPLEX's no-charge edition in both forms]
      proven: [true or false, Whether the search proved the optimum]
  claim1_cplex:
    holds: Every run of CPLEX. A study without CPLEX reuses these.
    columns: {subtasks: *subtasks}
  claim1_cplex_source:
    holds: Where this run's CPLEX rows come from.
    columns:
      cplex_rows: [name, "solved in this run, stored from the published one, or left out"]
  fig29_ga_against_milp: {holds: "Each run of CPLEX, HiGHS and the GA on the instances that fit."}
  claim1_curve:
    holds: By how much each solver's makespan exceeds the optimum, by size.
    columns:
      unsolved: [instances, "How many got no schedule, and are left out of the mean"]
  claim1_ga_against_milp: {holds: "By how much the GA's makespan, at its usual effort, exceeds the MILP's. Claims 1d and 1e."}
  claim1_selection:
    holds: By how much the GA's makespan exceeds the optimum, on instances that fit and on the others.
    columns: {subtasks: *subtasks, fits: *fits}
  claim1_times: {holds: The seconds that each solver's runs take.}
  claim1_large: {holds: "The GA, the dispatching rule and the search on the instances of claim 1b."}
  claims2_3_small:
    holds: The bay that the GA picks on each small instance, and its best run there.
    columns:
      optimum: [s, The least makespan at the bay that the GA picks]
      least: [s, The least makespan at any bay]
      same_bay: [true or false, Whether those two are equal]
      gap_pct: ["%", How far the GA's best run lies above the least at any bay]
  claims4_7_settings:
    holds: The runs of the GA behind claims 4 to 7.
    columns:
      best: [s, The best makespan found by then]
  fig25_settings: {holds: By how much the makespan with the paper's setting exceeds that with each rival.}
  claim7_times: {holds: The seconds that the GA takes with the first and the tuned settings.}
  ga_standing:
    holds: By how much one method's makespan exceeds another's.
    columns:
      comparison: [text, "The two methods, as a against b"]
  fig21_papers_makespans: {holds: The search's makespans on random instances of the paper's two sizes.}
  papers_makespans:
    holds: Where the paper's two makespans fall among those.
    columns:
      median: [s, The median makespan of our instances]
      shorter_pct: ["%", The share of our instances with a makespan below the paper's]
  pilot_and_study:
    holds: The pilot's estimate beside the study's, for the planned tests that stayed open.
    columns:
      sample: [name, The pilot or the study]
  earlier_tests:
    holds: Tests that an earlier release ran, and this run does not repeat.
    columns:
      release: [version, The release whose run gave the result]

  # Notebook 08
  price_of_a_fixed_bay_choices: {holds: The bays that were chosen on other lists for finding C.}
  fig26_price_of_a_fixed_bay: {holds: "Each policy (a) against a bay per container (b), by instance."}
  price_of_a_fixed_bay: {holds: The makespan under each policy (a) against a bay per container (b).}
  two_effects: {holds: "What having to relay, and having one bay, each add to the makespan. Finding C."}
  two_effects_by_budget: {holds: "What those two add to the makespan at the chosen bay, with a longer search."}
  two_effects_by_lift_time: {holds: "What those two add to the makespan at the chosen bay, with realistic cranes and other lift times."}
  fig27_ship_or_vehicles:
    holds: The makespan and the vehicles' wait under each aim, by instance.
    columns: &of_the_aim
      gap_pct: ["%", How far what the run minimized lies above its lower bound; in a summary its mean]
  ship_or_vehicles:
    holds: The makespan and the vehicles' wait under each aim, on average.
    columns: *of_the_aim
  waits_by_weight: {holds: "By how much the wait or the makespan under each aim exceeds that under the largest weight. Finding D."}
  waits_by_budget:
    holds: The least wait and its bound, with a short and a long search.
    columns:
      bound_s: [s, A mean wait that no schedule can beat]
      gap_pct: ["%", How far the wait lies above that bound]

  # Notebook 09
  fig28_short_notice: {holds: "The wait and the makespan of each list, by notice, when vehicles come on time."}
  notice_effects:
    holds: What each notice changes against none, and its share of foresight's gain. Finding E.
    columns: &by_measure
      mean: ["s for wait_s, and otherwise %", The measure over all instances]
      low: ["s for wait_s, and otherwise %", The lower end of the 95% interval]
      high: ["s for wait_s, and otherwise %", The upper end of the 95% interval]
  foresight_by_policy:
    holds: The change in the total wait from one policy to the next, with perfect foresight.
    columns:
      against: [name, The policy from which the change is counted]
  fig31_forecast_error: {holds: "The wait and the makespan of each list, by the error of its forecasts."}
  forecast_effects:
    holds: What forecasts of each error change against no notice, and their share of an exact one's gain. Finding E.
    columns: *by_measure
  forecast_accuracy:
    holds: How accurate a forecast must be.
    columns:
      half_gain_error_s: [s, "The largest error tried up to which a forecast keeps half of an exact one's fall in the wait"]
      any_gain_error_s: [s, The largest error tried up to which the whole interval shows a shorter wait than no notice]
  forecast_rivals:
    holds: The change in the total wait from no notice, in two checks of finding E.
    columns:
      check: [name, The rival explanation that was tried]
