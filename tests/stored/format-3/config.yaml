studies: [beats, rhythms, states, hrv, followup]
seed: 0
strict: false
batches: 2
physionet_source: 'https://physionet.org/files'
physionet_limits: {ptb-xl: 2000}
datasets: {}
scoreboard: []
figures:
  max_records: 2
  dpi: 200
report:
  pages: true
  signal: true
verify:
  expected: demo
  relative_tolerance: 0.01
  absolute_tolerance: 0.005
  expected_records_only: false
beats:
  datasets: [simulated-ectopy, sleepecg]
  pools: {}
  with_paper: true
  positions: detected
  silhouette_convention: singleton-1-squared
  silhouette_threshold: 0.9
  standardise_features: false
  prematurity_threshold: 0.13
  shape_threshold: 0.15
  max_clusters: 25
  folds: 5
rhythms:
  datasets: [simulated-arrhythmias, sleepecg]
  pools: {}
  with_paper: true
  train_on: [simulated-arrhythmias]
  model: ''
  folds: 3
  kept_parameters: 11
  selection_resamples: 2
  random_starts: 1
  maps_per_job: 256
  engine: numba
  min_episode_s: 4.0
  min_vt_beats: 3
  score_groups: {}
states:
  datasets: [simulated-squats, sleepecg]
  pools: {}
  with_paper: true
  window_s: 30.0
  step_s: 1.0
  min_coverage: 0.5
  states: 0
  features: []
  paper:
    start_threshold: 0.05
    growth: 0.05
    iterations: 35
    baseline_clusters: 3
  improved:
    change_penalty: 1.0
    shortest_episode_s: 60.0
    most_episodes: 80
    separation: 2.0
  model: ''
hrv:
  datasets: [simulated-days]
  pools: {nsr2db-chf2db: [nsr2db, chf2db]}
  with_paper: true
  cleaning: ectopic
  write_intervals: true
  measures:
    vlf_low_hz: 0.0
    lf_low_hz: 0.04
    lf_high_hz: 0.15
    hf_high_hz: 0.4
    window_s: 300.0
    overlap: 0.5
    detrending: none
    smoothness: 500.0
    dfa_short_beats: [4, 16]
    dfa_long_beats: [17, 64]
  lf_low_hz: 0.04
  lf_high_hz: 0.15
  hf_high_hz: 0.5
  clusters: 0
  shared_states: 4
  paper:
    wavelet_half_width: 3.5
    window_samples: 0
    p1: 0.05
    p2: 0.0001
    variance_kept: 0.9
  improved:
    shortest_segment_s: 60.0
    smallest_rr_jump_ms: 15.0
    smallest_power_ratio: 1.5
    false_alarms_per_day: 0.02
    longest_repair_s: 6.0
followup:
  datasets: [simulated-devices]
  pools: {nsr2db-chf2db: [nsr2db, chf2db]}
  with_paper: true
  model: ''
  not_worn: [sedentary_minutes=1440]
  exclude_variables: []
  unfavourable_low: []
  unfavourable_high: []
  window: null
  clusters: null
  max_clusters: 15
  max_clustered_records: 1000
  bootstrap_resamples: 50
  horizon: null
  landmark: null
  alarm_threshold_sd: 2.1
  test_seeds: 20
