namespace Pilm.Cli.Commands;

/// <summary>Runs faster than real time, so that a test need not wait out a node's patience.</summary>
internal sealed class FastClock(int rate) : TimeProvider
{
    public override long TimestampFrequency => base.TimestampFrequency / rate;

    public static TimeProvider IfAskedFor() =>
        int.TryParse(Environment.GetEnvironmentVariable("PILM_TEST_CLOCK_RATE"), out int rate) && rate > 1
            ? new FastClock(rate)
            : System;
}
