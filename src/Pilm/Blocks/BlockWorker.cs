using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>One block's side of the method: it answers the master's packets.</summary>
internal sealed class BlockWorker : IWorker
{
    private readonly BlockNumbering _numbering;
    private readonly TermBatch[] _batches;
    private readonly int[] _counted;
    private readonly NormalEquations _normal;
    private readonly InnerIteration _inner;
    private readonly LocalDamping _damping;
    private double[] _x,
        _trial;
    private bool _linearised;

    public BlockWorker(Block block)
    {
        var system = new AnalysedTerms(block.Sizes, block.Solved, block.Batches);
        var matrix = system.Normal.Matrix;
        (_batches, _counted, _normal) = (system.Batches, block.Counted, system.Normal);
        _numbering = new BlockNumbering(block, system.Place, matrix.Offset);
        _inner = new InnerIteration(_normal, system.Plan, _numbering);
        _damping = new LocalDamping(matrix.Offset);
        (_x, _trial) = (new double[matrix.Dimension], new double[matrix.Dimension]);
    }

    public Packet Handle(Packet request, IPeers peers) =>
        request.Operation switch
        {
            Operation.Place => Place(request),
            Operation.Measure => Measure(),
            Operation.Begin => Begin(request),
            Operation.Apply => Packets.Answer(_inner.Apply(request.Values)),
            Operation.Advance => new Packet(Operation.Answer, [], _inner.Advance(request.Read<Move>()), []),
            Operation.Try => Try(request.Read<TrialRequest>()),
            Operation.Accept => Accept(request.Read<PatchRequest>()),
            Operation.Align => Align(request.Values),
            _ => throw new ArgumentException($"A block has no operation {request.Operation}.", nameof(request)),
        };

    private Packet Place(Packet request)
    {
        _numbering.Scatter(request.Values, _numbering.Place, _x);

        // Before the first checkpoint there are no levels, but an iteration that was broken off may have left some here.
        _damping.Set(_numbering.Place, request.Levels.Length > 0 ? request.Levels : new byte[_numbering.Place.Length]);
        _linearised = false;
        return Packet.Of(Operation.Answer);
    }

    private void Linearise()
    {
        if (!_linearised)
            _normal.Linearise(_x);
        _linearised = true;
    }

    private Packet Measure()
    {
        Linearise();
        Fit fit = default;
        for (int b = 0; b < _batches.Length; b++)
        {
            using var terms = new TermReader(_batches[b], _normal.Matrix.Offset, _x, withJacobians: false);
            while (terms.Read())
                fit += CountedFit(terms, b);
        }
        return Packets.Answer(Magnitudes.Of(_normal, _numbering, fit));
    }

    private Packet Begin(Packet request)
    {
        Linearise();
        _damping.Set(_numbering.Shared, request.Levels);
        var damping = request.Read<Damping>();
        _damping.Fill(_inner.Shift, damping);
        double[]? boundary = _inner.Begin();
        return new Packet(Operation.Answer, [boundary is null ? 0 : 1], boundary ?? [], []);
    }

    [MethodImpl(Hot)]
    private Packet Try(TrialRequest request)
    {
        _inner.Finish(request.LastMove);
        double[] step = _inner.Step,
            owned = _numbering.OwnedMask,
            gradient = _normal.Gradient,
            shift = _inner.Shift,
            x = _x,
            trial = _trial;
        double slope = 0,
            squares = 0,
            damped = 0,
            gradientSquares = 0,
            valueSquares = 0;
        for (int i = 0; i < step.Length; i++)
        {
            trial[i] = x[i] + request.Length * step[i];
            double own = owned[i] * step[i];
            slope += own * gradient[i];
            squares += own * own;
            damped += own * own * shift[i];
            gradientSquares += owned[i] * gradient[i] * gradient[i];
            valueSquares += owned[i] * x[i] * x[i];
        }

        Fit fit = default;

        // The whole step shows what the model misses, even if a shorter one is taken.
        bool observes = _damping.IsOn && request.Length == 1;
        if (observes)
            _damping.Forget();
        for (int b = 0; b < _batches.Length; b++)
        {
            using var after = new TermReader(_batches[b], _normal.Matrix.Offset, trial, withJacobians: false);
            using var before = new TermReader(_batches[b], _normal.Matrix.Offset, x, withJacobians: true);
            while (after.Read())
            {
                fit += CountedFit(after, b);
                if (observes && before.Read())
                    _damping.Observe(before, after);
            }
        }
        return Packets.Answer(new Trial(fit, slope, squares, damped, gradientSquares, valueSquares));
    }

    private Fit CountedFit(TermReader terms, int batch) =>
        Fit.Of(terms.Residuals[..(Math.Clamp(_counted[batch] - terms.First, 0, terms.Count) * terms.Kind.Rows)]);

    private Packet Accept(PatchRequest request)
    {
        (_x, _trial) = (_trial, _x);
        _linearised = false;
        Patch? patch =
            request.LeastMiss > 0
                ? Patch.Around(
                    _batches,
                    _normal.Matrix.Offset,
                    _numbering,
                    _damping.Misses(_inner.Step),
                    request.LeastMiss
                )
                : null;
        double[] change = patch is null ? [] : Packets.Pack(patch.Relax(_x, request.Mu));
        return new Packet(
            Operation.Answer,
            change,
            _numbering.Gather(_x, _numbering.Owned),
            _damping.Adapt(_numbering.Owned)
        );
    }

    private Packet Align(double[] shared)
    {
        _numbering.Scatter(shared, _numbering.Shared, _x);
        return Packet.Of(Operation.Answer);
    }
}
