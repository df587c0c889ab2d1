"""ECG processing. Start with `reader`, which composes these steps:

preprocessing          prepare, with mains and gaps
QRS detection          detection, with network, decode, r_peaks and standstill
signal quality         quality, and clean_signal for the signal without its bad stretches
beat classification    classify, with the features of context
beat clustering        shapes/
rhythm events          episodes (AF, VT, VF), runs and patterns, listed by events
manual corrections     corrections and review; queue ranks what to check

From the beats and events come the NN intervals (intervals), the Holter summary (burden), the wave
boundaries (delineation/, qt) and the breathing rate (respiration).
"""
