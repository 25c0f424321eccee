# Has no members. Its import raises ImportError on a processor that cannot run _core.
