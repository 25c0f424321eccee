#define BOOST_TEST_MODULE bifikin
#include <boost/test/unit_test.hpp>
