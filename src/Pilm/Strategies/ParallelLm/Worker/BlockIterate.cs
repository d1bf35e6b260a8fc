using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Where a block stands, and how it moves along a step, however the blocks have worked that step out.</summary>
/// <param name="terms">The block's terms.</param>
/// <param name="numbering">Of its variables.</param>
/// <param name="counted">How many terms at the head of each batch count towards its share of the cost.</param>
/// <param name="patches">Null if it never iterates on its own.</param>
internal sealed class BlockIterate(AnalysedTerms terms, BlockNumbering numbering, int[] counted, PatchFinder? patches)
{
    private double[] _trialX = new double[numbering.OwnedMask.Length];
    private bool _isLinearised;

    public double[] X { get; private set; } = new double[numbering.OwnedMask.Length];

    public LocalDamping Damping { get; } = new(numbering.Offset);

    public void Set(SetBlockValues request)
    {
        numbering.Scatter(request.Values, numbering.All, X);
        Damping.ReplaceLevels(numbering.All, request.Levels);
        _isLinearised = false;
    }

    public void Linearise()
    {
        if (!_isLinearised)
            terms.Normal.Linearise(X);
        _isLinearised = true;
    }

    public Fit CountedFit()
    {
        Fit fit = default;
        for (int b = 0; b < terms.Batches.Length; b++)
        {
            using var run = new TermReader(terms.Batches[b], numbering.Offset, X, withJacobians: false);
            while (run.Read())
                fit += CountedFit(run, b);
        }
        return fit;
    }

    /// <summary>Evaluates a share of a step.</summary>
    public Trial Try(double length, BlockStep step)
    {
        StepProducts products = MoveTrialPoint(length, step);

        // The full step shows what the model misses, even if a shorter one is taken.
        bool observesModel = Damping.IsOn && length == 1;
        if (observesModel)
            Damping.ClearObserved();

        Fit fit = default;
        for (int b = 0; b < terms.Batches.Length; b++)
        {
            using var after = new TermReader(terms.Batches[b], numbering.Offset, _trialX, withJacobians: false);
            using var before = new TermReader(terms.Batches[b], numbering.Offset, X, withJacobians: true);
            while (after.Read())
            {
                fit += CountedFit(after, b);
                if (!observesModel)
                    continue;
                before.Read();
                Damping.Observe(before, after);
            }
        }
        return new Trial(fit, products);
    }

    /// <summary>Keeps the point last tried. All terms of the owned variables must have been observed.</summary>
    public BlockStepAccepted Accept(BlockStep step, PatchRequest? patch)
    {
        (X, _trialX) = (_trialX, X);
        _isLinearised = false;
        Fit? patchChange = patch is { } request ? RelaxPatch(step, request) : null;
        byte[] levels = Damping.Adapt(numbering.Owned);
        return new BlockStepAccepted(numbering.Gather(X, numbering.Owned), levels, patchChange.GetValueOrDefault());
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

    private Fit? RelaxPatch(BlockStep step, PatchRequest request)
    {
        if (patches is not { MaxSeeds: > 0 })
            return null;
        Patch? patch = patches.Around(Damping.ModelErrors(step.Step), request.MinModelError);
        return patch?.Relax(X, request.Mu);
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
