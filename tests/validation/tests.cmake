# Small versions of `make validate`, and a proof that it can fail.
set(validate_folder ${PROJECT_SOURCE_DIR}/tools/validate)
set(validate_command ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/bifikin)
set(validate_environment OMP_NUM_THREADS=1 BIFIKIN_COMMAND=${validate_command}
                         PYTHONPATH=${PROJECT_SOURCE_DIR}/tools/plot:${PROJECT_SOURCE_DIR}/tools/survey:${validate_folder})

foreach(study bkw shock strong-shock couette fast-couette weak-heat poiseuille heat-transfer
               mixed-regime cavity channel square thermal-creep riemann-2d tube sphere rotation)
  add_test(NAME validate-${study}
           COMMAND ${BIFIKIN_PYTHON} ${validate_folder}/validate.py --quick --only ${study}
                   --command ${validate_command} --out ${CMAKE_CURRENT_BINARY_DIR}/validation/${study})
  set_tests_properties(validate-${study} PROPERTIES ENVIRONMENT "${validate_environment}")
endforeach()

# The first cases of `make survey`.
add_test(NAME survey COMMAND ${BIFIKIN_PYTHON} -B ${PROJECT_SOURCE_DIR}/tools/survey/survey.py
                             ${validate_command} --count 5)
# A beam, whose shadows hold the moments of no gas.
add_test(NAME survey-beam COMMAND ${BIFIKIN_PYTHON} -B ${PROJECT_SOURCE_DIR}/tools/survey/survey.py
                                  ${validate_command} --first 8029 --count 1)

add_test(NAME validate-fails
         COMMAND ${BIFIKIN_PYTHON} ${CMAKE_CURRENT_LIST_DIR}/test_validation_fails.py)
set_tests_properties(validate-fails PROPERTIES ENVIRONMENT "${validate_environment}")
