# The five studies on real records: snakemake --cores N --configfile config/physionet.yaml
beats:
  datasets: [mitdb, ptb-xl]
  positions: reference
rhythms:
  datasets: [vfdb, cudb, mitdb]
  pools:
    vfdb-cudb: [vfdb, cudb]
  train_on: [vfdb, cudb]
  folds: 5
  selection_resamples: 10
  random_starts: 3 # 100 gives the paper's 808 maps an experiment
states:
  datasets: [actes, ludb, bidmc]
hrv:
  datasets: [nsr2db, chf2db, nsrdb, actes]
  write_intervals: false
followup:
  datasets: [nsr2db, chf2db, simulated-devices]
scoreboard: [cohorts]

figures:
  max_records: 6
verify:
  expected: physionet
