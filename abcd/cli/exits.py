"""The command's exit codes."""

DONE, FUNCTION_FAILED, BAD_INPUT, TARGET_MISSED, INTERRUPTED = 0, 1, 2, 3, 130
HELP = f"""exit codes:
  {DONE}    done; a run ended by its budget, its target or its own stop rule
  {FUNCTION_FAILED}    the function raised an error, or never gave a finite value
  {BAD_INPUT}    bad input: an option, a formula, a file or a port
  {TARGET_MISSED}    the run ended short of --f-target
  {INTERRUPTED}  interrupted with Ctrl-C; a run's trace is kept"""
