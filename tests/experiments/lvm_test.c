/* LabVIEW measurement files, made up after real ones. */
#include "tests/experiments/described.h"

#define HEADER(mark, x_columns)                                                                    \
  "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t" mark "\nX_Columns\t" x_columns      \
  "\n***End_of_Header***\t\n\t\n"
#define SEGMENT(start, step, name)                                                                 \
  "Channels\t1\nSamples\t2\nDate\t2020/01/01\nY_Unit_Label\tg\nX0\t" start "\nDelta_X\t" step      \
  "\n***End_of_Header***\nX_Value\t" name "\tComment\n"

static void each_kind_of_time_column_is_read(void **state) {
  (void)state;
  CHECK_READINGS(
      READS(HEADER(",", "No")
                SEGMENT("1,0E+0", "0,25", "a") "\t1,234\n\t2,345\t7\n\tNaN\n\t3,000\n",
            "a [g] 1+0.25: 1.234 2.345 nan 3"),
      READS(HEADER(".", "One") SEGMENT("0", "1.0", "a") "0.5\t1\tlost\n0.75\t2\n",
            "a [g] 0.5+0.25: 1 2"),
      READS(
          HEADER(".", "Multi") "Channels\t2\nDelta_X\t0.5\t\t0.25\n***End_of_Header***\n"
                               "X_Value\ta\tX_Value\tb\n0\t1\t0\t3\n0.5\t2\t0.25\t4\n\t\t0.5\t5\n",
          "a [] 0+0.5: 1 2; b [] 0+0.25: 3 4 5"),
      READS(HEADER(".",
                   "One") "Channels\t3\nX0\t0\t0\t0\nDelta_X\t0.5\t1\t0.25\n***End_of_Header***\n"
                          "X_Value\ta\tb\tc\n0\t1\t\t3\n0.5\t2\t\t4\n",
            "a [] 0+0.5: 1 2; b [] 0+nan:; c [] 0+0.25: 3 4"),
      READS(
          "LabVIEW Measurement,\r\nSeparator,Comma\r\nX_Columns,No\r\n***End_of_Header***,\r\n,\r\n"
          "Channels,1,\r\nX_Dimension,Frequency,\r\nX0,0,\r\nDelta_X,2,\r\n***End_of_Header***,,"
          "\r\n"
          ",a\\2C b,Comment\r\n,1.5\r\n,2.5\r\n",
          "a, b [] 0+2 Hz: 1.5 2.5"));
}

static void segments_are_joined_or_refused(void **state) {
  (void)state;
#define FIRST HEADER(".", "No") SEGMENT("0", "0.5", "a") "\t1\n\t2\n\t\n"
  CHECK_READINGS(
      READS(FIRST SEGMENT("1", "0.5", "a") "\t3\n\t4\n", "a [g] 0+0.5: 1 2 3 4"),
      READS(FIRST "***Start_Special***\n\t9\n***End_Special***\n\t3\n", "a [g] 0+0.5: 1 2 3"),
      WARNS(FIRST SEGMENT("7", "0.5", "a") "\t3\n\t4\n", "a [g] 0+0.5: 1 2 3 4",
            "joined end to end"),
      WARNS(HEADER(".", "One")
                SEGMENT("0", "0.5", "a") "0\t1\n0.5\t2\n" SEGMENT("0", "0.5", "a") "0\t3\n0.5\t4\n",
            "a [g] 0+0.5: 1 2 3 4", "joined end to end"),
      REFUSED(FIRST SEGMENT("1", "0.25", "a") "\t3\n", "other steps"),
      REFUSED(FIRST SEGMENT("1", "0.5", "b") "\t3\n", "other channels"));
}

static void faults_are_reported(void **state) {
  (void)state;
#define START HEADER(".", "No") SEGMENT("0", "0.5", "a")
  CHECK_READINGS(WARNS(START "\t1.25\n\t2.25\n\t3.25\n\t4.2", "a [g] 0+0.5: 1.25 2.25 3.25",
                       "cut off in line 18"),
                 WARNS(START "\t1\n\tx\n\t3\n", "a [g] 0+0.5: 1 nan 3", "line 16, column 2: 'x'"),
                 WARNS(HEADER(".", "No") SEGMENT("0", "0.000977", "a") "\t1\n",
                       "a [g] 0+0.000977: 1", "between 1023.02 and 1024.07 Hz"),
                 REFUSED(HEADER(".", "No") "Channels\t1\nSam", "ends in its header"),
                 REFUSED(HEADER(".", "No") "Channels\t1e9\n", "number of channels"));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_kind_of_time_column_is_read),
                                     cmocka_unit_test(segments_are_joined_or_refused),
                                     cmocka_unit_test(faults_are_reported)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
