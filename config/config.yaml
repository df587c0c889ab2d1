# Every key at its default, which is the demo. `make config` writes this file from the code.
# To change keys, put them in a file of your own and pass it with --configfile.
# The studies to run.
studies: [beats, rhythms, states, hrv, followup]
# Every random choice derives from this and from the name of the record or cohort.
seed: 0
# Stop at the first bad record, instead of listing it as skipped.
strict: false
# The number of jobs that each dataset is divided into. Raise it to use more cores or nodes.
batches: 2
# PhysioNet, another URL, or a folder, laid out `<database>/<version>/`.
physionet_source: 'https://physionet.org/files'
# The most records to take from a database, drawn by a hash of their names.
physionet_limits: {ptb-xl: 2000}
# Your own datasets by name, which a study's `datasets` can then list.
datasets: {}
# What to score: this run's PhysioNet `cohorts`, or the shipped models on other `databases`.
scoreboard: []

figures:
  # How many records of each dataset get figures of their own. Tables always hold all.
  max_records: 2
  # Resolution of the PNG files, and of dense layers inside the PDF files.
  dpi: 200

report:
  # Give each of your records a page with its summary and a viewer.
  pages: true
  # Copy the ECG beside its page for the viewer. A day of two leads takes about 85 MB.
  signal: true
  # Also write each record's printout, as `results/records/<record>.pdf`.
  pdf: false

verify:
  # `demo`, `physionet`, `validation`, or the path of a file that `snakemake expected` wrote.
  expected: demo
  # A number may differ by this share of its expected value, plus `absolute_tolerance`.
  relative_tolerance: 0.01
  # The part of the tolerance that does not depend on the value.
  absolute_tolerance: 0.005
  # Take from each PhysioNet database only the records that the expected values came from.
  expected_records_only: false

training:
  # The databases, laid out as docs/reader.md says. If empty, those on PhysioNet are fetched.
  folder: ''
  # Databases not to train on, so that a design can be scored on all of their people.
  leave_out: []
  # How many simulated records of 90 s are added.
  simulated_records: 1500
  # Steps of gradient descent for the waveform network.
  waveform_steps: 10000
  # Steps for the context network.
  context_steps: 700

beats:
  # The datasets to analyse. An empty list switches the study off.
  datasets: [simulated-ectopy, sleepecg]
  # Datasets that are analysed together as one cohort, under the pool's name.
  pools: {}
  # Run the paper's method too, judge its claims, and draw the figures that compare the two.
  with_paper: true
  # Where beat times come from. With `reference`, the detected beats are scored too.
  positions: detected
  # Paper: a one-beat cluster scores 0 (scikit-learn), 1, or 1 on squared distances (MATLAB).
  silhouette_convention: singleton-1-squared
  # Paper: a strip is abnormal from this mean silhouette (0.1 less if no beat is 0.15 under).
  silhouette_threshold: 0.9
  # Paper: scale the five features to unit variance in each strip. The paper does not say to.
  standardise_features: false
  # Improved: a strip is abnormal if a beat comes early by this share of an interval.
  prematurity_threshold: 0.13
  # Improved: a strip is abnormal if 1 minus a QRS's correlation with the median reaches this.
  shape_threshold: 0.15
  # The most clusters that the beats of a whole record are sorted into.
  max_clusters: 25
  # Folds of patients for the cross-validated choice of the two improved thresholds.
  folds: 5

rhythms:
  # The datasets to analyse. An empty list switches the study off.
  datasets: [simulated-arrhythmias, sleepecg]
  # Datasets that are analysed together as one cohort, under the pool's name.
  pools: {}
  # Run the paper's method too, judge its claims, and draw the figures that compare the two.
  with_paper: true
  # Labelled datasets or pools to fit and cross-validate on. All others are scored by `model`.
  train_on: [simulated-arrhythmias]
  # A model.npz from an earlier run. Empty means the shipped one, fitted on vfdb and cudb.
  model: ''
  # Folds of the cross-validation by patient.
  folds: 3
  # How many of the paper's parameters the maps use. qtel, ct8 and curve are always kept.
  kept_parameters: 11
  # How often the patients are resampled each time that a parameter is dropped.
  selection_resamples: 2
  # Random initialisations in the map search. 100 gives the paper's 808 maps an experiment.
  random_starts: 1
  # A search of more maps than this is spread over several jobs.
  maps_per_job: 256
  # The library that trains the maps. MiniSom gives the same maps, much more slowly.
  engine: numba
  # A shorter run of VF/VT windows is neither an episode nor an alarm.
  min_episode_s: 4.0
  # The fewest ventricular beats in a row, above 100 a minute, that make an episode of VT.
  min_vt_beats: 3
  # Named lists of records that get their own rows in scores.csv.
  score_groups: {}

states:
  # The datasets to analyse. An empty list switches the study off.
  datasets: [simulated-squats, sleepecg]
  # Datasets that are analysed together as one cohort, under the pool's name.
  pools: {}
  # Run the paper's method too, judge its claims, and draw the figures that compare the two.
  with_paper: true
  # The length of a feature window.
  window_s: 30.0
  # The time from one window to the next.
  step_s: 1.0
  # A window is unreadable unless sinus intervals fill this share of it.
  min_coverage: 0.5
  # The number of states that the improved method finds. 0 lets it choose.
  states: 0
  # The improved method's features. If empty, it uses those that the recording shows well.
  features: []

  paper:
    # The first threshold, as a share of the largest Mahalanobis distance.
    start_threshold: 0.05
    # The share by which the threshold grows from one iteration to the next.
    growth: 0.05
    # How many iterations HTree runs.
    iterations: 35
    # The number of clusters given to the three methods that HTree is compared with.
    baseline_clusters: 3

  improved:
    # How much evidence a new episode needs. Lower values find smaller and shorter changes.
    change_penalty: 1.0
    # No episode is shorter than this.
    shortest_episode_s: 60.0
    # No episode is shorter than the record's length divided by this. Raise it for brief states.
    most_episodes: 80
    # About how far apart states must be. In a calm record, 1 is 5% of heart rate.
    separation: 2.0
  # A saved `model-<record>.npz`. Each recording is also assigned to the states in it.
  model: ''

hrv:
  # The datasets to analyse. An empty list switches the study off.
  datasets: [simulated-days, simulated-study]
  # Datasets that are analysed together as one cohort, under the pool's name.
  pools: {nsr2db-chf2db: [nsr2db, chf2db]}
  # Run the paper's method too, judge its claims, and draw the figures that compare the two.
  with_paper: true
  # What is corrected: nothing; impossible intervals and missed or extra beats; or ectopy too.
  cleaning: ectopic
  # Write the corrected series as intervals.csv, which takes about 3 MB a day.
  write_intervals: true

  measures:
    # Where ULF ends and VLF begins. 0 means 0.003 in a span of two hours or more; in a shorter
    # span, VLF then takes in all slower power.
    vlf_low_hz: 0.0
    # How the spectrum of each window is taken. Lomb-Scargle interpolates nothing.
    spectrum: welch
    # The length of the windows whose spectra are averaged.
    window_s: 300.0
    # The share by which those windows overlap.
    overlap: 0.5
    # The trend to take out of each span, except for means, extremes and the 5-minute measures.
    detrending: none
    # Lambda of the smoothness priors. 500 takes out what is slower than about 0.035 Hz.
    smoothness: 500.0
    # The range of beats for alpha 1 of detrended fluctuation analysis.
    dfa_short_beats: [4, 16]
    # The range of beats for alpha 2.
    dfa_long_beats: [17, 64]
    # A measure is withheld if it would come from a smaller share of its span.
    min_coverage: 0.2
  # Where VLF ends and LF begins, in the measures and the change points; null is 0.04.
  lf_low_hz: null
  # Where LF ends and HF begins, in the measures and the change points; null is 0.15.
  lf_high_hz: null
  # Where HF ends, in the measures and the change points; null is the Task Force's 0.4 for the
  # measures, and the paper's 0.5 for the change points.
  hf_high_hz: null
  # The number of clusters in each record; 0 lets the silhouette choose.
  clusters: 0
  # The number of states that all subjects of a cohort share.
  shared_states: 4
  # The measures to compare between groups and conditions. Empty takes all; naming a few beforehand
  # makes the correction of p much milder.
  compare: []
  # Groups and conditions in the order in which to show them. The first is the reference.
  order: []

  paper:
    # The paper's L: half the width of a band, in standard deviations of its Gabor wavelet.
    wavelet_half_width: 3.5
    # FDpV's window, in beats for RR and in seconds for LF and HF. 0 scales it to the record.
    window_samples: 0
    # The chance that step 1 of FDpV proposes any change in independent noise.
    p1: 0.05
    # The p-value under which step 2 of FDpV keeps a change.
    p2: 0.0001
    # Segments are clustered on the principal components that explain this share of variance.
    variance_kept: 0.9

  improved:
    # Two changes in one series are at least this far apart.
    shortest_segment_s: 60.0
    # A smaller change of mean RR is not reported.
    smallest_rr_jump_ms: 15.0
    # In a record of up to two hours, a step of heart rate this large is sought with a milder test,
    # which finds the phases of a protocol. 0 turns that off.
    response_bpm: 10.0
    # A change of LF or HF power by a smaller factor is not reported.
    smallest_power_ratio: 1.5
    # How many false changes to accept in one series in 24 stationary hours.
    false_alarms_per_day: 0.02
    # Faulty beats are interpolated for up to this long; a longer run is a gap.
    longest_repair_s: 6.0

followup:
  # The datasets to analyse. An empty list switches the study off.
  datasets: [simulated-devices]
  # Datasets that are analysed together as one cohort, under the pool's name.
  pools: {nsr2db-chf2db: [nsr2db, chf2db]}
  # Run the paper's method too, judge its claims, and draw the figures that compare the two.
  with_paper: true
  # A `model.npz` from an earlier run. The patients are placed on its plane, with no new fit.
  model: ''
  # Rows that match one of these `variable=value` count as missing. The default suits Fitbit.
  not_worn: [sedentary_minutes=1440]
  # Variables to leave out of the analysis, such as one that only `not_worn` needs.
  exclude_variables: []
  # Variables that are a bad sign when low, besides the known device, HRV and Fitbit ones.
  unfavourable_low: []
  # Variables that are a bad sign when high, besides the known device, HRV and Fitbit ones.
  unfavourable_high: []
  # Spacing of the time windows in the data's time unit; null is a week, or an hour of HRV.
  window: null
  # The number of clusters; null lets the data choose, and may give one.
  clusters: null
  # The largest number of clusters that the silhouette may choose.
  max_clusters: 15
  # Above this many records, a random sample is clustered and the rest assigned to it.
  max_clustered_records: 1000
  # The number of resamples from which each cluster's stability is estimated.
  bootstrap_resamples: 50
  # How long before an event an alarm counts, in the data's time unit; null suits the data.
  horizon: null
  # The time from which outcomes are predicted; null is a quarter of the follow-up.
  landmark: null
  # How large an unfavourable change raises the alarm, in SDs of such changes in the cohort.
  alarm_threshold_sd: 2.1
  # Repeats of the paper's 27- and 77-trajectory tests. 0 or a sampled cohort skips them.
  test_seeds: 20
