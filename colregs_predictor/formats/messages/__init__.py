"""ROS messages as records and back, without ROS.

Messages are read by attribute name and built through a `Make`, so rclpy's classes and rosbags'
serve alike. A message that cannot be used raises InputError with the reason in a few fixed words.
"""
