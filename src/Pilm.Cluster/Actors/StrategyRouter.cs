using Akka.Actor;
using Pilm.Blocks;
using Pilm.Methods;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Runs a master's strategy, and routes the strategy's packets to whichever workers it hired: blocks, a ring or
/// a clique tree. It tells a slow round from a broken one by probing, so no timeout depends on the problem's size.
/// </summary>
internal sealed class StrategyRouter : ReceiveActor, IWithTimers, IDisposable
{
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(1);

    private readonly IActorRef _region;
    private readonly CancellationTokenSource _stopping = new();
    private readonly PacketParts _parts = new();
    private readonly Dictionary<int, Packet?> _answers = [];
    private Round? _round;
    private StallDetector _stall = new(0);
    private Attempt? _latest;
    private int _teamSize,
        _largestTeam,
        _missing;

    public StrategyRouter(IRun run, Workplace workplace, IActorRef region, long epoch, SolverState? checkpoint)
    {
        _region = region;
        new RunDriver(run, workplace, Context.Parent, Self, epoch, _stopping.Token).Start(checkpoint);
        Receive<Round>(Begin);
        Receive<PacketPart>(part => part.Attempt == _round?.Attempt, Collect);
        Receive<Tick>(_ => SendProbes());
        Receive<Alive>(
            alive => alive.Attempt == _round?.Attempt,
            alive =>
            {
                if (_stall.IsStalled(alive))
                    Fail(new WorkersLostException());
            }
        );
        Receive<Lost>(lost => lost.Attempt == _round?.Attempt, _ => Fail(new WorkersLostException()));
        Receive<Broken>(
            broken => broken.Attempt == _round?.Attempt,
            broken => Fail(new WorkerFailedException(broken.Reason))
        );
        Receive<IWireMessage>(_ => { });
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public void Dispose() => _stopping.Dispose();

    protected override void PostStop()
    {
        _stopping.Cancel();
        for (int worker = 0; worker < _largestTeam; worker++)
            _region.Tell(new Release(_latest!, worker));
    }

    private void Begin(Round round)
    {
        bool opening = round.Attempt != _latest;
        (_round, _latest, _teamSize, _missing) = (round, round.Attempt, round.TeamSize, round.Answerers.Length);
        _largestTeam = Math.Max(_largestTeam, _teamSize);
        _stall = new StallDetector(_teamSize, _stall.Wave);
        _answers.Clear();
        _parts.Clear();
        foreach (int worker in round.Answerers)
            _answers[worker] = null;
        foreach (var (worker, packet) in round.Requests)
        foreach (PacketPart part in PacketParts.Split(round.Attempt, PacketPart.Master, worker, opening, packet))
            _region.Tell(part);
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), ProbeInterval);
    }

    private void Collect(PacketPart part)
    {
        _stall.NoteProgress();
        if (
            _parts.Join(part) is not { } answer
            || !_answers.TryGetValue(part.From, out Packet? earlier)
            || earlier is not null
        )
            return;
        _answers[part.From] = answer;
        if (--_missing > 0)
            return;
        Packet[] answers = Array.ConvertAll(_round!.Answerers, worker => _answers[worker]!);
        End().Answers.TrySetResult(answers);
    }

    private void SendProbes()
    {
        if (_round is null)
            return;
        int wave = _stall.NextWave();
        for (int worker = 0; worker < _teamSize; worker++)
            if (_stall.Awaits(worker))
                _region.Tell(new Probe(_round.Attempt, worker, wave));
    }

    private void Fail(Exception error) => End().Answers.TrySetException(error);

    private Round End()
    {
        Round ended = _round!;
        _round = null;
        return ended;
    }

    /// <summary>One exchange that the strategy waits for.</summary>
    public sealed record Round(
        Attempt Attempt,
        int TeamSize,
        (int Worker, Packet Packet)[] Requests,
        int[] Answerers,
        TaskCompletionSource<Packet[]> Answers
    );

    private sealed record Tick;
}
