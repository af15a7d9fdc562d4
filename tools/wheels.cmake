# Passed as CMAKE_PROJECT_INCLUDE when ROS 2 comes from wheels. Their Python message targets name
# include folders of the machine that built them, and CMake refuses folders that do not exist.

function(forget_wheel_include_folders)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  set_property(TARGET ${targets} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
endfunction()

# The targets exist only after the project's find_package() calls.
cmake_language(DEFER CALL forget_wheel_include_folders)
