cmake_minimum_required(VERSION 3.20)
project(field_estimation)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB messages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" msg/*.msg)
rosidl_generate_interfaces(${PROJECT_NAME} ${messages}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs
)

# CMake refuses to export an include folder that lies in the source tree, as NumPy's does when the
# virtual environment is in the checkout. Only this build needs those folders.
set(bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${bindings})
  get_property(includes TARGET ${bindings} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  set_property(TARGET ${bindings}
    PROPERTY INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${includes}>"
  )
endif()

# rosidl has installed a Python package of this name, and ament_python_install_package() refuses a
# second one. The sources go into the same folder afterwards, and replace its empty __init__.py.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME} DESTINATION "${python_dir}"
  PATTERN "__pycache__" EXCLUDE
  PATTERN "*.pyc" EXCLUDE
)
install(DIRECTORY config DESTINATION "${python_dir}/${PROJECT_NAME}")
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE
  PATTERN "*.pyc" EXCLUDE
)

# Install an executable that calls main() in `module`, where `ros2 run` looks for it.
set(executables "${PROJECT_BINARY_DIR}/executables")
function(install_executable name module)
  configure_file(cmake/executable.in "${executables}/${name}" @ONLY
    FILE_PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE
  )
  install(PROGRAMS "${executables}/${name}" DESTINATION lib/${PROJECT_NAME})
endfunction()

foreach(node field_server gazebo_bridge gazebo_stage gazebo_stepper monitor robot simulator station turtlesim_bridge)
  install_executable(${node} ${PROJECT_NAME}.ros.nodes.${node})
endforeach()
install_executable(field-estimation ${PROJECT_NAME}.cli.main)
install(PROGRAMS "${executables}/field-estimation" DESTINATION bin)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test
    ENV FIELD_ESTIMATION_REQUIRE_ROS=1 ROS_PYTHON_CHECK_FIELDS=1 OPENBLAS_NUM_THREADS=1
    TIMEOUT 1800
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  )
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
