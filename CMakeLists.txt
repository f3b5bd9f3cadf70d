cmake_minimum_required(VERSION 3.20)
project(colregs_predictor)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/AisReport.msg
  msg/ClosestApproach.msg
  msg/Duty.msg
  msg/DutyArray.msg
  msg/Encounter.msg
  msg/GoalBeliefs.msg
  msg/Hypothesis.msg
  msg/OwnLimits.msg
  msg/PredictedVessel.msg
  msg/PredictedVesselArray.msg
  msg/TrackedVessel.msg
  msg/TrackedVesselArray.msg
  msg/Verdict.msg
  msg/VerdictArray.msg
  srv/WhatIf.srv
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs
)

# The message generator has already claimed this Python package, and a second
# ament_python_install_package would clash with it. So the code is installed beside the messages.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${python_dir}/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE
)
# Bags are read and written from the definitions themselves. setup.py does the same.
install(DIRECTORY msg DESTINATION ${python_dir}/${PROJECT_NAME}/formats/bags)

function(install_executable name module destination)
  configure_file(scripts/executable.in executables/${name} @ONLY
    # A symlinked install keeps this file's own mode.
    FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE
  )
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/executables/${name} DESTINATION ${destination})
endfunction()
install_executable(predictor_node ros.main lib/${PROJECT_NAME})
install_executable(planner_node ros.planner_main lib/${PROJECT_NAME})
install_executable(picture_node ros.picture_main lib/${PROJECT_NAME})
install_executable(player ros.player lib/${PROJECT_NAME})
install_executable(nmea_bridge ros.nmea_bridge lib/${PROJECT_NAME})
install_executable(colregs-predictor cli.main bin)

install(DIRECTORY config demo launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # Not run from the source folder, which would hide the installed messages.
  ament_add_pytest_test(tests test TIMEOUT 1200 WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
