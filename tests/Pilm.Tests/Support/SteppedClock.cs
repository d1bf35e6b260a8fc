namespace Pilm.Tests.Support;

/// <summary>Time that passes only when the test says so.</summary>
internal sealed class SteppedClock : TimeProvider
{
    private long _ticks;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override long GetTimestamp() => _ticks;

    public void Pass(TimeSpan time) => _ticks += time.Ticks;

    public void Pass(double seconds) => Pass(TimeSpan.FromSeconds(seconds));
}
