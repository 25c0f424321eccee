#pragma once

namespace bifikin::command {

/// From now on SIGINT, SIGTERM and SIGHUP only ask for a stop, which the time loop grants between
/// steps.
void catch_stop_signals();

bool stop_requested();

}  // namespace bifikin::command
