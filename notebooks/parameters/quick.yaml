# `reproduce --quick`: every notebook, table and figure, on a design too small to judge by.
repeats: 2
generations: 10
time_limit: 0.5
node_limit: 1
budget: 0.005
animation_frames: 2

02_small_instance_validation:
  tasks: 4
  instance_seeds: [1]
  safeties: [1]
03_handshake_sweep:
  bay_step: 9
  mix_tasks: 20
  mix_instances: 3
  seaside_shares: [0.2, 0.8]
04_ga_tuning:
  generation_counts: [5, 10, 20]
  populations: [100, 200, 300]
  rate_pairs: [[0.2, 0.3], [0.4, 0.1]]
05_scaling:
  sizes: [4, 5, 20]
  large_sizes: [50, 100]
06_beyond_the_paper:
  instances: 2
  map_tasks: 10
  lift_ratios: [3, 30]
  crossing_shares: [0.2, 0.8]
  map_budget: 0.002
  slot_sizes: [6, 20]
  slots: [1, 2, 3]
  peak_tasks: 14
  seconds_per_task: [22]
07_findings:
  large_instances: 2
  large_tasks: 20
  small_instances: 2
  tuning_instances: 2
  tuning_seeds: 1
  longest: 20
  populations: [200]
  rate_pairs: [[0.2, 0.3]]
  random_instances: 3
