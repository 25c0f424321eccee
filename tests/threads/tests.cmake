# These tests are about the default number of threads.
set_tests_properties(threads PROPERTIES ENVIRONMENT_MODIFICATION OMP_NUM_THREADS=unset:)
