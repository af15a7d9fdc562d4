# Passed as CMAKE_PROJECT_INCLUDE when ROS 2 comes from wheels. Their Python message targets name
# include folders of the machine that built them, and CMake refuses folders that do not exist.

function(forget_wheel_include_folders)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  set_property(TARGET ${targets} PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
endfunction()

# Most of the build goes on reading the same C++ headers for each message. This reads them once.
function(compile_messages_together)
  foreach(kind cpp fastrtps_c fastrtps_cpp introspection_cpp)
    set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind}
      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
    )
  endforeach()
endfunction()

# The targets exist only at the end of the project's CMakeLists.txt.
cmake_language(DEFER CALL compile_messages_together)
cmake_language(DEFER CALL forget_wheel_include_folders)
