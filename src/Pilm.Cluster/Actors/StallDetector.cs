using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Notices a lost message. A busy worker answers no probe, so if all have answered several waves in a row
/// and nobody handled anything in between, the team is idle and its round will never end.
/// </summary>
/// <param name="teamSize">How many must answer.</param>
/// <param name="lastWave">That of the round before.</param>
/// <param name="earlierStalls">How often this run has been taken for stalled.</param>
internal sealed class StallDetector(int teamSize, int lastWave = 0, int earlierStalls = 0)
{
    // One idle wave could just have overtaken a message between two workers.
    private const int MinIdleWaves = 2;

    // On a congested link many waves do, so each stall doubles the patience, up to half a minute.
    private const int MaxDoublings = 4;

    private readonly int _idleWavesToStall = MinIdleWaves << Math.Min(earlierStalls, MaxDoublings);

    private readonly Dictionary<int, long> _handled = [];
    private long? _lastTotal;
    private int _idleWaves;
    private bool _isWaveOpen;

    public int Wave { get; private set; } = lastWave;

    /// <summary>The wave to send now: the same again while it is incomplete, since probes get lost too.</summary>
    public int NextWave()
    {
        if (_isWaveOpen)
            return Wave;
        _handled.Clear();
        _isWaveOpen = true;
        Wave++;
        return Wave;
    }

    public bool Awaits(int worker) => !_handled.ContainsKey(worker);

    public void NoteProgress() => _lastTotal = null;

    public bool IsStalled(Alive answer)
    {
        if (!_isWaveOpen || answer.Wave != Wave)
            return false;
        _handled[answer.Worker] = answer.Handled;
        if (_handled.Count < teamSize)
            return false;

        long total = _handled.Values.Sum();
        _idleWaves = total == _lastTotal ? _idleWaves + 1 : 0;
        _lastTotal = total;
        _isWaveOpen = false;
        return _idleWaves >= _idleWavesToStall;
    }
}
