using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// Normal equations for a job's statistics, factorised by Helmert blocking on the run's workers, whatever its strategy.
/// </summary>
/// <param name="start">Starts workers for a problem.</param>
/// <param name="poseLastStage">Called unless the workers hold that problem.</param>
/// <param name="lastStage">The workers, if they do.</param>
internal sealed class WorkerNormals(
    Func<Problem, INormalSystem> start,
    Func<Problem> poseLastStage,
    INormalSystem? lastStage
) : INormalSystems
{
    /// <summary>The workers, while they hold the last stage's problem.</summary>
    public INormalSystem? LastStage { get; private set; } = lastStage;

    public bool HasLostWorkers { get; private set; }

    public INormalSystem OfLastStage()
    {
        LastStage ??= start(poseLastStage());
        return new Recovering(LastStage, this);
    }

    public INormalSystem Of(Problem problem)
    {
        LastStage = null;
        return new Recovering(start(problem), this);
    }

    /// <summary>After a loss of workers, factorises again as before and repeats the call.</summary>
    private sealed class Recovering(INormalSystem system, WorkerNormals owner) : INormalSystem
    {
        private Func<bool> _factorise = () => throw new InvalidOperationException("Nothing was factorised.");
        private bool _isFactorised;
        private bool _isPositiveDefinite;

        public int[] BlockOfVariable => system.BlockOfVariable;

        public bool Factorise(double[] x, Regularisation regularisation = default)
        {
            _factorise = () => system.Factorise(x, regularisation);
            _isFactorised = false;
            return WithFactor(() => _isPositiveDefinite);
        }

        public double[] Gradient() => WithFactor(system.Gradient);

        public double[] Substitute(double[] rightSide) => WithFactor(() => system.Substitute(rightSide));

        public Cofactors Invert() => WithFactor(system.Invert);

        private T WithFactor<T>(Func<T> call)
        {
            while (true)
            {
                try
                {
                    if (!_isFactorised)
                        _isPositiveDefinite = _factorise();
                    _isFactorised = true;
                    return call();
                }
                catch (WorkersLostException)
                {
                    _isFactorised = false;
                    owner.HasLostWorkers = true;
                }
            }
        }
    }
}
