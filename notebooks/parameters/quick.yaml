# `reproduce --quick`: every notebook, table and figure, on a design too small to judge by.
repeats: 2
generations: 10
time_limit: 0.5
node_limit: 1
budget: 0.005
animation_frames: 4

02_small_instance_validation:
  tasks: 4
  instance_seeds: [1]
  safeties: [1]
03_handshake_sweep:
  bay_step: 12
  mix_tasks: 20
  mix_instances: 3
  seaside_shares: [0.2, 0.8]
04_ga_tuning:
  generation_counts: [5, 10, 20]
  populations: [100, 200, 300]
  rate_pairs: [[0.2, 0.3], [0.4, 0.1]]
05_scaling:
  sizes: [4, 5, 12]
  node_limit_tasks: 4
  instances_per_size: 2
  large_sizes: [50, 100]
06_beyond_the_paper:
  first_seed: 0 # not the study's own instances
  instances: 2
  map_tasks: 10
  crossover_instances: 2
  crossover_crossing: [0.2, 0.5, 0.8, 1.0]
  crossover_seaside: [0.6]
  lift_ratios: [3, 30]
  crossing_shares: [0.8]
  map_budget: 0.002
  interference_instances: 4
  dispatch_instances: 8
  slot_sizes: [6]
  slots: [1, 2]
  peak_instances: 2
  peak_tasks: 8
  seconds_per_task: [22]
  lift_times: [15, 45]
  advance_instances: 2
  choice_instances: 1
  choice_budget: 0.0002
07_findings:
  first_seed: 0
  curve_tasks: [3, 6]
  curve_instances: 2
  tick_limit: 20
  time_limit: 0
  large_tasks: 6
  larger_tasks: 8
  small_instances: 2
  small_tasks: 5
  tuning_instances: 2
  priority_instances: 2
  longest: 20
  populations: [200]
  rate_pairs: [[0.2, 0.3]]
  random_instances: 2
08_time_windows:
  first_seed: 0
  instances: 2
  tasks: 8
  makespan_weights: [10, 100]
  budget: 0.001
  choice_instances: 1
  choice_budget: 0.0002
  check_instances: 2
  lift_times: [15, 45]
  longer_policies: 2
  longer_waits: 2
09_short_notice:
  first_seed: 0
  instances: 2
  tasks: 8
  loads: [1.0]
  notices: [0, 60]
  errors: [30]
  budget: 0.001
  longer: 2
