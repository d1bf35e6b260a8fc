using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// One block's side of the method, where an inner iteration joins the blocks. It does its own part of a request at
/// once, sends its neighbours what they share, and replies when it has heard from them all.
/// </summary>
internal sealed class BlockWorker : IWorker
{
    private readonly BlockNumbering _numbering;
    private readonly int[] _shared;
    private readonly AnalysedTerms _terms;
    private readonly NormalEquations _normal;
    private readonly BlockIterate _iterate;
    private readonly InnerIteration _inner;
    private readonly Boundary _boundary;
    private readonly Inbox<BoundaryValues> _inbox;

    // Completes the request in hand.
    private Func<BoundaryValues[], IMessage>? _finish;

    public BlockWorker(Block block)
    {
        _terms = AnalysedTerms.Of(block.Sizes, block.Solved, block.Batches);
        _normal = _terms.Normal;
        _numbering = new BlockNumbering(_terms.Permutation, _normal.Matrix.Offset, block.Owned);
        _shared = Indices.Gather(_terms.Permutation, block.Shared);
        _boundary = new Boundary(block, _numbering);
        _inbox = new Inbox<BoundaryValues>(Array.ConvertAll(block.Links, link => link.Neighbour));
        _inner = new InnerIteration(_normal, _terms.Plan, _numbering, isAlone: block.Links.Length == 0);

        int[] foreign = Array.FindAll(_shared, v => !_numbering.IsOwned(v));
        var finder = new LocalProblemFinder(_terms.Batches, _numbering, foreign);
        _iterate = new BlockIterate(_terms, _numbering, block.Counted, finder);
    }

    public WorkerSize? MeasuredSize => Footprint.Of(_terms, _inner.Precision);

    public IMessage? Handle(IMessage message, IPeers peers)
    {
        switch (message)
        {
            case SetWeights request:
                _terms.Reweight(request.Changes);
                return new Done();
            case SetBlockValues request:
                _iterate.Set(request);
                _inbox.Clear();
                _finish = null;
                return new Done();
            case ReportSlice:
                return _iterate.OwnSlice();
            case MeasureBlock:
                return new Reply<Magnitudes>(Measure());
            case TryBlockStep request:
                _inner.UpdateStep(request.LastUpdate);
                return new Reply<Trial>(_iterate.Try(request.Length, _inner.Solved));
            case FactoriseBlock request:
                Factorise(request.Damping, peers);
                break;
            case AdvanceBlock request:
                Advance(request.Update, peers);
                break;
            case AcceptBlockStep request:
                Accept(request.Local, peers);
                break;
            case BoundaryValues values:
                _inbox.Put(values.Sender, values);
                break;
            default:
                throw new UnexpectedMessageException(message);
        }
        return FinishIfReady();
    }

    private IMessage? FinishIfReady()
    {
        if (_finish is not { } finish || _inbox.TakeAll() is not { } ofNeighbours)
            return null;
        _finish = null;
        return finish(ofNeighbours);
    }

    private Magnitudes Measure()
    {
        Fit fit = _iterate.Measure();
        double[] gradient = _numbering.Gather(_normal.Gradient, _numbering.Owned);
        double[] diagonal = _numbering.Gather(_normal.Diagonal(), _numbering.Owned);
        return Magnitudes.Of(fit, gradient, diagonal) with
        {
            Coupling = Coupling.LargestRowSum(_normal.Matrix, _numbering, _shared),
        };
    }

    private void Factorise(BlockDamping damping, IPeers peers)
    {
        _iterate.BeginStep(damping, _inner.Solved);
        bool isPositiveDefinite = _inner.Start();
        _boundary.SendSolution(_inner.Z, peers);
        _finish = ofNeighbours => new Reply<Factorised>(new Factorised(isPositiveDefinite, Multiply(ofNeighbours)));
    }

    private void Advance(StepUpdate update, IPeers peers)
    {
        _inner.Advance(update);
        _boundary.SendSolution(_inner.Z, peers);
        _finish = ofNeighbours => new Reply<InnerProducts>(Multiply(ofNeighbours));
    }

    private InnerProducts Multiply(BoundaryValues[] ofNeighbours)
    {
        _boundary.SumSolutions(_inner.Z, ofNeighbours);
        return _inner.Multiply();
    }

    private void Accept(RelinearisationRequest? local, IPeers peers)
    {
        BlockStepAccepted accepted = _iterate.Accept(_inner.Solved, local);
        _boundary.SendOwned(_iterate, peers);
        _finish = ofNeighbours =>
        {
            _boundary.TakeFromOwners(_iterate, ofNeighbours);
            return accepted;
        };
    }
}
