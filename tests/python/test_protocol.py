"""Jupyter's own conformance suite."""

import jupyter_kernel_test

from project import ARITHMETIC


class TestConformance(jupyter_kernel_test.KernelTests):
    kernel_name = "derivant"
    language_name = "derivant"
    file_extension = ".sem"

    completion_samples = [
        {"text": "evalua", "matches": {"evaluate", "evaluator"}},
        {"text": "s \\vdash", "matches": {"⊢"}},
    ]
    complete_code_samples = ["evaluate 1 + 2;", "domain D = Int;", ARITHMETIC]
    incomplete_code_samples = ["evaluate (1 +", "system S : Int ==> Int =", "/* a comment"]
    invalid_code_samples = ["evaluate 1 + );", "domain = ;"]
    code_generate_error = "evaluate nonsense; evaluate 1 + true;"
    code_execute_result = [
        {"code": "evaluate 6 * 7;", "result": "42"},
        {"code": f"{ARITHMETIC} evaluate `1 + 2` in Arith;", "mime": "text/html"},
    ]
    code_display_data = [{"code": ARITHMETIC, "mime": "text/latex"}]
    code_history_pattern = "evaluate 6 ? 7*"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "union"

    # The language has no output streams, pager or statement that clears the output.
    test_execute_stdout = test_execute_stderr = test_pager = test_clear_output = None


class TestWelcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "derivant"
    support_iopub_welcome = True
