"""A fleet in Gazebo: the world, the robots, the bridge, and their launch. This imports no ROS."""
