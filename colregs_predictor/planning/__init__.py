"""Planning own ship's course and speed in time, from the predictions. It needs no ROS."""
