<?xml version="1.0"?>
<package format="3">
  <name>field_estimation</name>
  <version>0.1.0</version>
  <description>Map a scalar field with a team of robots, and say how sure the map is.</description>
  <maintainer email="maintainers@users.noreply.fieldestimation.example">Fieldestimation maintainers</maintainer>
  <license file="LICENSE">Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>builtin_interfaces</depend>
  <depend>geometry_msgs</depend>
  <depend>std_msgs</depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend version_gte="7.1">rclpy</exec_depend>
  <exec_depend version_gte="0.26">ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosbag2_storage_mcap</exec_depend>
  <exec_depend>rosbag2_transport</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <!-- For the launch files that simulate or show a fleet. A robot's computer can skip these. -->
  <exec_depend>ros_gz_bridge</exec_depend>
  <exec_depend>ros_gz_interfaces</exec_depend>
  <exec_depend>ros_gz_sim</exec_depend>
  <exec_depend>rviz2</exec_depend>
  <exec_depend>turtlesim</exec_depend>

  <exec_depend>python3-jsonschema</exec_depend>
  <exec_depend version_gte="3.6">python3-matplotlib</exec_depend>
  <exec_depend version_gte="1.26">python3-numpy</exec_depend>
  <exec_depend>python3-pil</exec_depend>
  <exec_depend version_gte="3.6">python3-pyproj</exec_depend>
  <exec_depend>python3-rich</exec_depend>
  <exec_depend version_gte="0.11.9">python3-rosbags-pip</exec_depend>
  <exec_depend version_gte="1.11">python3-scipy</exec_depend>
  <exec_depend version_gte="2.0">python3-shapely</exec_depend>
  <exec_depend>python3-yaml</exec_depend>

  <!-- For a GeoTIFF as a simulation's truth. A robot's computer can skip this too. -->
  <exec_depend>python3-rasterio</exec_depend>

  <test_depend>ament_cmake_pytest</test_depend>
  <test_depend>python3-hypothesis</test_depend>
  <test_depend>python3-pytest</test_depend>
  <test_depend>python3-pytest-timeout</test_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
