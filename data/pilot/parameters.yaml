# The pilot of docs/design.md. claim_tests.csv is the table of that name from
#   ascmodel reproduce --notebooks 06 07 --parameters data/pilot/parameters.yaml --out build/pilot
first_seed: 0

06_beyond_the_paper:
  instances: 6
  crossover_instances: 16
  crossover_crossing: [0.2, 0.5, 0.8, 1.0]
  crossover_seaside: [0.6]
  lift_ratios: [3]
  crossing_shares: [0.5]
  seaside_shares: [0.5]
  interference_instances: 60
  dispatch_instances: 60
  slot_sizes: [50]
  slots: [1, 2]
  peak_instances: 6
  seconds_per_task: [22]
07_findings:
  small_instances: 24
  tuning_instances: 20
  priority_instances: 2
  random_instances: 3
