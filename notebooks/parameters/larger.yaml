# A larger design, for what the default leaves inconclusive. Allow a few hours on two cores:
#   ascmodel reproduce --parameters notebooks/parameters/larger.yaml --out build/larger
03_handshake_sweep:
  node_limit: 20000
  mix_instances: 50
05_scaling:
  node_limit: 20000
  time_limit: 600
06_beyond_the_paper:
  instances: 30
  map_budget: 0.1
  budget: 0.5
07_findings:
  large_instances: 20
  time_limit: 120
  small_instances: 100
  tuning_instances: 50
  tuning_seeds: 5
  random_instances: 500
