using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>One block's side of the method: it answers the master's requests.</summary>
internal sealed class BlockWorker : IWorker
{
    private readonly BlockNumbering _numbering;
    private readonly TermBatch[] _batches;
    private readonly int[] _counted;
    private readonly NormalEquations _normal;
    private readonly InnerIteration _inner;
    private readonly LocalDamping _damping;
    private readonly PatchFinder _patches;
    private double[] _x;
    private double[] _trialX;
    private bool _isLinearised;

    public BlockWorker(Block block)
    {
        var terms = AnalysedTerms.Of(block.Sizes, block.Solved, block.Batches);
        BlockMatrix matrix = terms.Normal.Matrix;
        _batches = terms.Batches;
        _counted = block.Counted;
        _normal = terms.Normal;
        _numbering = new BlockNumbering(block, terms.Permutation, matrix.Offset);
        _inner = new InnerIteration(_normal, terms.Plan, _numbering);
        _damping = new LocalDamping(matrix.Offset);
        _patches = new PatchFinder(_batches, _numbering);
        _x = new double[matrix.Dimension];
        _trialX = new double[matrix.Dimension];
    }

    public IMessage Handle(IMessage message, IPeers peers) =>
        message switch
        {
            SetBlockValues request => SetValues(request),
            MeasureBlock => new Reply<Magnitudes>(Measure()),
            FactoriseBlock request => Factorise(request),
            MultiplyBlock request => new Reply<InnerProducts>(_inner.Multiply(request.Boundary)),
            AdvanceBlock request => new VectorReply(_inner.Advance(request.Update)),
            TryBlockStep request => new Reply<Trial>(Try(request)),
            AcceptBlockStep request => Accept(request.Patch),
            SetSharedValues request => SetShared(request.Values),
            _ => throw new UnexpectedMessageException(message),
        };

    private Done SetValues(SetBlockValues request)
    {
        _numbering.Scatter(request.Values, _numbering.All, _x);
        _damping.ReplaceLevels(_numbering.All, request.Levels);
        _isLinearised = false;
        return new Done();
    }

    private Done SetShared(double[] values)
    {
        _numbering.Scatter(values, _numbering.Shared, _x);
        return new Done();
    }

    private void Linearise()
    {
        if (!_isLinearised)
            _normal.Linearise(_x);
        _isLinearised = true;
    }

    private Magnitudes Measure()
    {
        Linearise();
        Fit fit = default;
        for (int b = 0; b < _batches.Length; b++)
        {
            using var terms = new TermReader(_batches[b], _numbering.Offset, _x, withJacobians: false);
            while (terms.Read())
                fit += CountedFit(terms, b);
        }
        return BlockMagnitudes.Of(_normal, _numbering, fit);
    }

    private BlockFactorised Factorise(FactoriseBlock request)
    {
        Linearise();
        _damping.SetLevels(_numbering.Shared, request.SharedLevels);
        _damping.FillDiagonal(_inner.DampingDiagonal, request.Damping);
        return _inner.Factorise() ? new BlockFactorised(true, _inner.Start()) : new BlockFactorised(false, []);
    }

    private Trial Try(TryBlockStep request)
    {
        _inner.UpdateStep(request.LastUpdate);
        StepProducts products = MoveTrialPoint(request.Length);

        // The full step shows what the model misses, even if a shorter one is taken.
        bool observesModel = _damping.IsOn && request.Length == 1;
        if (observesModel)
            _damping.ClearObserved();

        Fit fit = default;
        for (int b = 0; b < _batches.Length; b++)
        {
            using var after = new TermReader(_batches[b], _numbering.Offset, _trialX, withJacobians: false);
            using var before = new TermReader(_batches[b], _numbering.Offset, _x, withJacobians: true);
            while (after.Read())
            {
                fit += CountedFit(after, b);
                if (!observesModel)
                    continue;
                before.Read();
                _damping.Observe(before, after);
            }
        }
        return new Trial(fit, products);
    }

    // One pass over the vectors gives both the trial point and the owned share of the step's products.
    [MethodImpl(Hot)]
    private StepProducts MoveTrialPoint(double length)
    {
        double[] step = _inner.Step;
        double[] damping = _inner.DampingDiagonal;
        double[] owned = _numbering.OwnedMask;
        double[] gradient = _normal.Gradient;
        double[] x = _x;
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

    private Fit CountedFit(TermReader terms, int batch)
    {
        int countedTerms = Math.Clamp(_counted[batch] - terms.First, 0, terms.Count);
        return Fit.Of(terms.Residuals[..(countedTerms * terms.Kind.Rows)]);
    }

    private BlockStepAccepted Accept(PatchRequest? patch)
    {
        (_x, _trialX) = (_trialX, _x);
        _isLinearised = false;
        Fit? patchChange = patch is { } request ? RelaxPatch(request) : null;
        byte[] levels = _damping.Adapt(_numbering.Owned);
        return new BlockStepAccepted(_numbering.Gather(_x, _numbering.Owned), levels, patchChange);
    }

    private Fit? RelaxPatch(PatchRequest request)
    {
        if (_patches.MaxSeeds == 0)
            return null;
        Patch? patch = _patches.Around(_damping.ModelErrors(_inner.Step), request.MinModelError);
        return patch?.Relax(_x, request.Mu);
    }
}
