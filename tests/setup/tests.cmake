add_test(NAME setup COMMAND ${CMAKE_CURRENT_LIST_DIR}/run)
add_test(NAME first_command COMMAND ${BIFIKIN_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/test_first_command.py)
