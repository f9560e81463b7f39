// What every C test includes: cmocka, and a few helpers.
#ifndef KM_TESTS_SUPPORT_TEST_H
#define KM_TESTS_SUPPORT_TEST_H

#include <kinemesh/error.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

// Gives a test the signature that cmocka wants.
#define TEST(name) static void name(void **state __attribute__((unused)))

// Ends the test. Unlike cmocka's fail_msg(), static analysis knows that it does not return.
_Noreturn void test_fail_at(const char *file, int line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#define require(condition)                                                                                   \
    ((condition) ? (void)0 : test_fail_at(__FILE__, __LINE__, "%s is false", #condition))

// `call` returns a km_status and fills in `error`, a km_error.
#define assert_ok(call, error)                                                                               \
    ((call) == KM_OK ? (void)0 : test_fail_at(__FILE__, __LINE__, "%s", (error).message))

void test_between_at(const char *file, int line, const char *text, double value, double low, double high);
void test_contains_at(const char *file, int line, const char *text, const char *part);

// These fail on NaN.
#define assert_between(value, low, high) test_between_at(__FILE__, __LINE__, #value, (value), (low), (high))
#define assert_near(value, expected, margin)                                                                 \
    assert_between(value, (expected) - (margin), (expected) + (margin))
#define assert_contains(text, part) test_contains_at(__FILE__, __LINE__, (text), (part))

// A path in a folder that is removed when the program ends. The string lasts as long.
const char *test_path(const char *name);

// Writes a file there, making its folders, and returns its path.
const char *test_write(const char *name, const void *bytes, size_t size);
const char *test_write_text(const char *name, const char *text);

// A path under KINEMESH_DATA. If that is not set, says so and skips the test.
const char *test_data_path(const char *name);

#endif
