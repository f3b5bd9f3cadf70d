rosbag2_bagfile_information:
  compression_format: ''
  compression_mode: ''
  custom_data: null
  duration:
    nanoseconds: 60000000000
  files:
  - duration:
      nanoseconds: 60000000000
    message_count: 3
    path: reports.mcap
    starting_time:
      nanoseconds_since_epoch: 1700000040000000000
  message_count: 3
  relative_file_paths:
  - reports.mcap
  ros_distro: rosbags
  starting_time:
    nanoseconds_since_epoch: 1700000040000000000
  storage_identifier: mcap
  topics_with_message_count:
  - message_count: 3
    topic_metadata:
      name: /ais
      offered_qos_profiles: ''
      serialization_format: cdr
      type: colregs_predictor/msg/AisReport
      type_description_hash: 
        RIHS01_033b51b25f9eab1ec9371a9cffb8aef9b8cd8ead958d50774cb19cacd694326b
  version: 8
