# Nav2's parameters for a boat that follows the planner. This is not the predictor's file.
# sail.launch.py adds what depends on her size and speed: see docs/nav2.md.

/**/controller_server:
  ros__parameters:
    controller_frequency: 5.0
    costmap_update_timeout: 5.0
    enable_stamped_cmd_vel: false
    progress_checker_plugins: [progress_checker]
    goal_checker_plugins: [goal_checker]
    controller_plugins: [FollowPath]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      # Seconds. She may lie stopped for ten minutes to let one ship pass, and then for another.
      movement_time_allowance: 1800.0
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      # More than half a turn, so any heading will do. She cannot turn on the spot.
      yaw_goal_tolerance: 3.2
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      transform_tolerance: 1.0
      use_rotate_to_heading: false
      allow_reversing: false
      # The planner chooses her speed, and sends it on `speed_limit`.
      use_regulated_linear_velocity_scaling: false
      use_cost_regulated_linear_velocity_scaling: false
      # The planner keeps her off land and ships. The costmap has neither.
      use_collision_detection: false

/**/local_costmap/local_costmap:
  ros__parameters:
    robot_base_frame: base_link
    rolling_window: true
    update_frequency: 2.0
    publish_frequency: 0.0
    transform_tolerance: 1.0
    # Seconds to wait for her first position. It is longer than the jump of a simulated clock
    # from zero to today's date, which would otherwise end the wait.
    initial_transform_timeout: 4.0e+9
    # A list of parameters cannot be empty, and this layer needs no input.
    plugins: [inflation_layer]
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer

/**/bt_navigator:
  ros__parameters:
    robot_base_frame: base_link
    transform_tolerance: 1.0
    navigators: [navigate_to_pose, navigate_through_poses]
    navigate_to_pose:
      plugin: nav2_bt_navigator::NavigateToPoseNavigator
    navigate_through_poses:
      plugin: nav2_bt_navigator::NavigateThroughPosesNavigator
    error_code_names: [compute_path_error_code, follow_path_error_code]
    # Milliseconds between ticks of the tree.
    bt_loop_duration: 50
    # Milliseconds for a server to accept a request. It is as long as the tree's Timeout, so that
    # one late answer on a busy computer does not end the voyage.
    default_server_timeout: 10000
    # Milliseconds for the planner to start. Its first start after installing compiles.
    wait_for_service_timeout: 900000
