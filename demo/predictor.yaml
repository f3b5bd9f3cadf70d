/**/colregs_predictor:
  ros__parameters:
    use_sim_time: true
    # Once a second of wall time, when played at ten times real time.
    rate_hz: 0.1
