# Every parameter at its default. Copy this file and keep the lines that you change.
# The command line takes the same file as --config. Written by `make docs`.
/**/colregs_predictor:
  ros__parameters:
    # How far ahead to predict. From 30 to 3600.
    horizon_s: 600.0

    # Time between the points of a hypothesis. From 1 to 60.
    step_s: 10.0

    # fast: half-planes with FATROP. reference: the paper's free multipliers with IPOPT.
    solver: "fast"

    # How many of the riskiest vessels are optimised; the rest sidestep. 0 turns the rules off. From
    # 0 to 500.
    max_refined_targets: 20

    # The most vessels that are tracked; past it, the farthest make way. From 2 to 100000.
    max_vessels: 5000

    # Two vessels are head-on when each has the other this near her bow. From 1 to 45.
    head_on_half_angle_deg: 10.0

    # Range within which the rules apply to two vessels. From 10 to 50000.
    colregs_distance_m: 6000.0

    # Least passing distance; 0 takes what real ships keep, by size and sea room. From 0 to 5000.
    safety_distance_m: 0.0

    # Own ship's MMSI, so that she is no target; 0 if unknown. From 0 to 999999999.
    own_mmsi: 0

    # Own ship's length; 0 takes what she reports. From 0 to 500.
    own_length_m: 0.0

    # Own ship's beam; 0 takes what she reports. From 0 to 100.
    own_beam_m: 0.0

    # Own ship's draught; 0 takes what she reports. From 0 to 30.
    own_draught_m: 0.0

    # A file written by `train`; empty for the model that is shipped.
    model: ""

    # GeoJSON, Shapefile, GeoPackage or S-57, or several as a list or joined by ':'; empty for open
    # water.
    chart: ""

    # Earlier traffic to learn from, as a recording or a saved memory; it is never written.
    history: ""

    # File that keeps the traffic memory over a restart, and is read instead of history once it
    # exists; empty keeps nothing.
    memory_file: ""

    # Table of local names and berths that vessels give as destinations.
    places: ""

    # Origin of the map frame as 'latitude, longitude' in degrees, or as a list; empty takes the
    # chart's centre or the first position.
    datum: ""

    # Name of the frame that is east-north at the datum.
    map_frame: "map"

    # Predictions per second of ROS time. From 0.01 to 20.
    rate_hz: 1.0

    # A worker that does not answer for this long is replaced. From 1 to 600.
    worker_timeout_s: 10.0

    # Reports taken per second of wall time; beyond it, those near own ship come first. From 1 to
    # 1000000.
    max_reports_per_s: 5000

    # Type of the nmea topic. sentence: nmea_msgs/Sentence. string: std_msgs/String. auto: the first
    # where it is installed.
    nmea_type: "auto"

    # Configure and activate at once; false leaves that to a lifecycle manager.
    autostart: true

    # Side of the keepout grid, which is 2000 cells at most. From 10 to 100000.
    keepout_size_m: 4000.0

    # Side of a cell of the keepout grid. From 0.1 to 1000.
    keepout_resolution_m: 10.0

    # Speed at which own ship could get to any cell of the keepout grid; 0 takes her present speed.
    # From 0 to 50.
    keepout_speed_mps: 0.0

    # Water that the keepout grid keeps between own ship's hull and one under way. From 0 to 5000.
    keepout_margin_m: 100.0

    # Whether the keepout grid holds own ship to the side that the rules give her.
    keepout_duties: true
