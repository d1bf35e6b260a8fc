using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// Where a block stands, and how it moves along a step, however the blocks have worked that step out.
/// </summary>
/// <param name="terms">The block's terms.</param>
/// <param name="numbering">Of its variables.</param>
/// <param name="counted">How many terms at the head of each batch count towards its share of the cost.</param>
/// <param name="finder">Null if it never iterates on its own.</param>
internal sealed class BlockIterate(
    AnalysedTerms terms,
    BlockNumbering numbering,
    int[] counted,
    LocalProblemFinder? finder
)
{
    private double[] _trialX = new double[numbering.OwnedMask.Length];
    private Linearised _linearised;
    private byte[] _ownedLevels = [];

    // Of the step in hand. A trial may replace the gradient that they come from.
    private StepProducts? _products;

    // Only local damping needs it, and it holds the linearisation only if that was made with local damping on.
    private ModelRecord? _record;
    private bool _isRecorded;

    private enum Linearised
    {
        Nowhere,
        AtX,
        AtTrialPoint,
    }

    public double[] X { get; private set; } = new double[numbering.OwnedMask.Length];

    public LocalDamping Damping { get; } = new(numbering.Offset);

    public void Set(SetBlockValues request)
    {
        numbering.Scatter(request.Values, numbering.All, X);
        Damping.ReplaceLevels(numbering.All, request.Levels);
        _linearised = Linearised.Nowhere;
    }

    /// <summary>Takes values that their owner may have moved since the trial.</summary>
    public void Correct(int[] variables, double[] values)
    {
        if (values.SequenceEqual(numbering.Gather(X, variables)))
            return;
        numbering.Scatter(values, variables, X);
        _linearised = Linearised.Nowhere;
    }

    /// <summary>Linearises, and returns the block's share of the fit.</summary>
    public Fit Measure() => Linearise(X, Linearised.AtX, observes: false);

    public void Linearise()
    {
        if (_linearised != Linearised.AtX)
            Measure();
    }

    /// <summary>Linearises for a step under this damping, and fills in the step's damping diagonal.</summary>
    public void BeginStep(BlockDamping damping, BlockStep step)
    {
        Damping.FillDiagonal(step.DampingDiagonal, damping);
        _products = null;
        if (Damping.IsOn && !_isRecorded)
            _linearised = Linearised.Nowhere;
        Linearise();
    }

    /// <summary>Evaluates a share of a step. The first trial of a step must be all of it.</summary>
    public Trial Try(double length, BlockStep step)
    {
        bool isFirst = _products is null;
        StepProducts products = MoveTrialPoint(length, step);
        _products ??= products;

        // The full step shows what the model misses, even if a shorter one is taken. Since it is nearly always kept,
        // that pass also linearises for the next iteration.
        if (Damping.IsOn && isFirst)
        {
            Damping.ClearObserved();
            return new Trial(Linearise(_trialX, Linearised.AtTrialPoint, observes: true), products);
        }
        if (_linearised == Linearised.AtTrialPoint)
            _linearised = Linearised.Nowhere;
        return new Trial(CountedFit(_trialX), _products.Value);
    }

    /// <summary>Keeps the point last tried. All terms of the owned variables must have been observed.</summary>
    public BlockStepAccepted Accept(BlockStep step, RelinearisationRequest? local)
    {
        (X, _trialX) = (_trialX, X);
        Fit? localChange = local is { } request ? Relinearise(step, request) : null;
        bool isStillLinearised = _linearised == Linearised.AtTrialPoint && localChange is null;
        _linearised = isStillLinearised ? Linearised.AtX : Linearised.Nowhere;
        _ownedLevels = Damping.Adapt(numbering.Owned);
        return new BlockStepAccepted(localChange.GetValueOrDefault());
    }

    public SliceReply OwnSlice() => new(new Slice(numbering.Gather(X, numbering.Owned), _ownedLevels));

    private Fit Linearise(double[] x, Linearised where, bool observes)
    {
        ModelRecord? record = Damping.IsOn ? _record ??= new ModelRecord(terms.Batches) : null;
        Fit fit = default;
        terms.Normal.Linearise(x, (batch, run) =>
        {
            fit += CountedFit(run, batch);
            if (observes)
                Damping.Observe(X, record!.ResidualsOf(batch, run), record.JacobiansOf(batch, run), run);
            record?.Keep(batch, run);
        });
        _linearised = where;
        _isRecorded = record is not null;
        return fit;
    }

    private Fit CountedFit(double[] x)
    {
        Fit fit = default;
        for (int b = 0; b < terms.Batches.Length; b++)
        {
            using var run = new TermReader(terms.Batches[b], numbering.Offset, x, withJacobians: false);
            while (run.Read())
                fit += CountedFit(run, b);
        }
        return fit;
    }

    // One pass over the vectors gives both the trial point and the owned share of the step's products.
    [MethodImpl(Hot)]
    private StepProducts MoveTrialPoint(double length, BlockStep solved)
    {
        var (step, gradient, damping) = solved;
        double[] owned = numbering.OwnedMask;
        double[] x = X;
        double[] trialX = _trialX;

        double slope = 0;
        double stepSquares = 0;
        double dampedSquares = 0;
        double gradientSquares = 0;
        double valueSquares = 0;
        for (int i = 0; i < step.Length; i++)
        {
            trialX[i] = x[i] + length * step[i];
            double ownedStep = owned[i] * step[i];
            slope += ownedStep * gradient[i];
            stepSquares += ownedStep * ownedStep;
            dampedSquares += ownedStep * ownedStep * damping[i];
            gradientSquares += owned[i] * gradient[i] * gradient[i];
            valueSquares += owned[i] * x[i] * x[i];
        }
        return new StepProducts(slope, stepSquares, dampedSquares, gradientSquares, valueSquares);
    }

    private Fit CountedFit(TermReader run, int batch)
    {
        int countedTerms = Math.Clamp(counted[batch] - run.First, 0, run.Count);
        return Fit.Of(run.Residuals[..(countedTerms * run.Kind.Rows)]);
    }

    private Fit? Relinearise(BlockStep step, RelinearisationRequest request)
    {
        if (finder is not { MaxSeeds: > 0 })
            return null;
        LocalProblem? local = finder.Around(Damping.ModelErrors(step.Step), request.MinModelError);
        return local?.Relax(X, request.Mu);
    }
}

/// <summary>A block's part of a step, and of the equations that it solves. All are complete where it owns.</summary>
internal sealed record BlockStep(double[] Step, double[] Gradient, double[] DampingDiagonal)
{
    // A share of the diagonal that is just above the rounding of a factorisation.
    private const double Regularisation = 1e-13;

    /// <summary>
    /// For a second try at factorising. Two points on top of each other give entries whose rounding swamps μ. That is
    /// one block's trouble, not the run's.
    /// </summary>
    public double[] RegularisedDiagonal(NormalEquations normal) =>
        Vector.Axpy(Regularisation, normal.Diagonal(), DampingDiagonal);
}
