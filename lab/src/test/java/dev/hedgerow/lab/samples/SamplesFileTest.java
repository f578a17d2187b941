package dev.hedgerow.lab.samples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SamplesFileTest {
    private static double[] readMillis(String text, String column, Unit unit, Character mark) {
        return Arrays.stream(
                        SamplesFile.read(text.replace('~', '\n'), new SamplesFile.Options(column, unit, mark, true)))
                .map(nanos -> nanos / 1e6)
                .toArray();
    }

    /** A tilde stands for a line end. */
    @ParameterizedTest
    @CsvSource(delimiter = '@', quoteCharacter = '`', textBlock = """
            1.5~20~1234.5                                        @         @ MILLI
            `# from the proxy~~ 1.5 ~20~~1234.5~~`               @         @ MILLI
            1.5ms~20 ms~1.2345s                                  @         @
            1,5~20~1.234,5                                       @         @ MILLI
            Export of 3 May~latency_ms~1.5~2e1~1,234.5           @         @
            1.5,~20,~1234.5,                                     @         @ MILLI
            id,time~1,0.0015~2,0.02~3,1.2345                     @ time    @ SECOND
            id,time~1,1.5~id,time~2,20~3,"1,234.5"               @ TIME    @ MILLI
            sep=;~Report;;~id;Time (ms);x~1;1,5;a~;;~2;20;b~3;1 234,5;c @ time (ms) @
            "url"\t"t"~"/a,b"\t"1.5"~"/c"\t"20"~"/d"\t"1234.5"   @ t       @ MILLI
            `#,t~#1,1.5~#2,20~#3,1234.5`                         @ t       @ MILLI
            a,1500~b,20000~c,1234500                             @ 2       @ MICRO
            t~1,5~20,0~1234,5                                    @ t       @ MILLI
            """)
    void readsTheSameValuesHoweverTheyWereSaved(String text, String column, Unit unit) {
        assertThat(readMillis(text, column, unit, null)).containsExactly(1.5, 20, 1234.5);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', quoteCharacter = '`', textBlock = """
            1~2                      @      @        @ line 1: '1' has no unit
            1~~# c~oops~3            @      @ MILLI  @ line 4: 'oops' is not a number
            1O~2~3                   @      @ MILLI  @ line 1: 'O' is not a unit
            1~-2                     @      @ MILLI  @ line 2: '-2' is negative
            1,234~2,500              @      @ MILLI  @ line 1: the comma in '1,234' could mark decimals or thousands
            1.5~2,5~3.5              @      @ MILLI  @ line 2: '2,5' is not a number with a decimal point
            id,t~1,5~2,6             @      @ MILLI  @ several columns; pick one
            id,t~1,5~2,6             @ time @ MILLI  @ no column 'time'; its columns are id, t
            id,t~1,5~2,~3,6          @ t    @ MILLI  @ line 3: the value is missing
            id,t~1,5~2,6~Total,11    @ t    @ MILLI  @ line 4: this row is a summary
            id,t_ms~1,5              @ t_ms @ SECOND @ names another unit
            id,t                     @ t    @ MILLI  @ no values
            """)
    void refusesWhatItCannotReadForSure(String text, String column, Unit unit, String message) {
        assertThatThrownBy(() -> readMillis(text, column, unit, null)).hasMessageContaining(message);
    }

    @Test
    void anOptionSettlesTheComma() {
        assertThat(readMillis("1,234", null, Unit.MILLI, ',')).containsExactly(1.234);
        assertThat(readMillis("1,234", null, Unit.MILLI, '.')).containsExactly(1234);
    }

    @Test
    void tooManyValuesAreRefused() {
        assertThatThrownBy(() -> readMillis("1~".repeat(1_000_001), null, Unit.MILLI, null))
                .hasMessageContaining("more than 1,000,000 values");
    }
}
