using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>Lends a job the run's tree. After a loss of workers it factorises again, and repeats the call.</summary>
/// <param name="treeWith">Gives the tree these weights. A job calls <see cref="Reweight"/> before all else.</param>
/// <param name="host">Of the run.</param>
internal sealed class RecoveringNormals(Func<TermBatch[], INormalSystem> treeWith, IWorkerHost host) : INormalSystem
{
    private INormalSystem? _tree;
    private Func<bool> _factorise = () => throw new InvalidOperationException("Nothing was factorised.");
    private bool _isFactorised;
    private bool _isPositiveDefinite;

    public int Threads => host.Threads;

    public bool HasLostWorkers { get; private set; }

    private INormalSystem Tree => _tree ?? throw new InvalidOperationException("No weights were given.");

    public void Reweight(TermBatch[] batches) => _tree = treeWith(batches);

    public bool Factorise(double[] x, Regularisation regularisation = default)
    {
        _factorise = () => Tree.Factorise(x, regularisation);
        _isFactorised = false;
        return WithFactor(() => _isPositiveDefinite);
    }

    public double[] Gradient() => WithFactor(Tree.Gradient);

    public double[] Substitute(double[] rightSide) => WithFactor(() => Tree.Substitute(rightSide));

    public Cofactors Invert() => WithFactor(Tree.Invert);

    public void EndPhase() => host.EndPhase();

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
                HasLostWorkers = true;
            }
        }
    }
}
