"""Running by a clock that waits for nobody: on real robots, in Gazebo and in turtlesim."""
