add_test(NAME memory COMMAND ${BIFIKIN_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/check_estimate.py
                             $<TARGET_FILE:bifikin_command>)
set_tests_properties(memory PROPERTIES ENVIRONMENT "OMP_NUM_THREADS=1")
