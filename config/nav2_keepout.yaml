# Merge into your Nav2 parameters. See docs/planners.md.
costmap_filter_info_server:
  ros__parameters:
    type: 0
    filter_info_topic: /colregs_predictor/keepout_info
    mask_topic: /colregs_predictor/keepout_mask
    base: 0.0
    multiplier: 1.0

lifecycle_manager_keepout:
  ros__parameters:
    autostart: true
    node_names: [costmap_filter_info_server]

global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map
      # For a new mask, the filter refreshes only as many cells as the mask has. A costmap with
      # more keeps old costs, so these match keepout_size_m and keepout_resolution_m.
      # A goal must lie inside it: under 2 km east or west, and north or south, of own ship.
      rolling_window: true
      width: 4000
      height: 4000
      resolution: 10.0
      # The mask's free cells would turn unknown water into free water anyway.
      track_unknown_space: false
      # The static layer is the predictor's chart. Without a chart, take it out of this list.
      plugins: [static_layer, obstacle_layer, inflation_layer]
      static_layer:
        plugin: nav2_costmap_2d::StaticLayer
        map_topic: /colregs_predictor/map
        map_subscribe_transient_local: true
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
      filters: [traffic]
      traffic:
        plugin: nav2_costmap_2d::KeepoutFilter
        enabled: true
        filter_info_topic: /colregs_predictor/keepout_info
