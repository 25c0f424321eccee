#include "bifikin/support/detail/milestone.hpp"

#include <array>
#include <boost/test/unit_test.hpp>
#include <chrono>
#include <thread>

using bifikin::detail::Milestone;

BOOST_AUTO_TEST_CASE(milestones_order_two_threads_whether_they_spin_or_sleep) {
  constexpr std::uint32_t turns = 2000;
  std::array<Milestone, 2> reached;
  std::uint32_t in_order = 0;
  const auto take_turns = [&](std::uint32_t player) {
    for (std::uint32_t turn = player; turn < turns; turn += 2) {
      reached[1 - player].await(turn);
      if (turn % 501 == 0) {
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
      }
      in_order += in_order == turn ? 1 : 0;
      reached[player].reach(turn + 1);
    }
  };
  std::thread other(take_turns, 1);
  take_turns(0);
  other.join();
  BOOST_TEST(in_order == turns);
}
