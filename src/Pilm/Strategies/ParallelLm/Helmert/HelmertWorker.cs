using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>A block's interior, or a separator between blocks.</summary>
internal sealed record HelmertSpec(TreeNode Node) : IWorkerSpec
{
    public WorkerSize Size => Footprint.Guess(Node);

    public IWorker Create() => new HelmertWorker(Node, new NodeSystem(Node));
}

/// <summary>
/// One node's side of the method, where exact elimination joins the blocks. Every node gets each request. It waits for
/// its children's shares, sends its own to its parent, and in a solve waits for the parent's answer before it replies.
/// </summary>
internal sealed class HelmertWorker : IWorker
{
    private readonly int _index;
    private readonly int? _parent;
    private readonly int[] _children;
    private readonly Inbox<SubtreeShare> _shares;
    private readonly NodeSystem _system;
    private readonly BlockNumbering _numbering;
    private readonly BlockIterate _iterate;

    // Its step also serves for the other solutions.
    private readonly BlockStep _solved;
    private IMessage? _request;
    private NodeCofactors? _cofactors;

    public HelmertWorker(TreeNode node, NodeSystem system)
    {
        _index = node.Index;
        _parent = node.Parent;
        _children = node.Children;
        _shares = new Inbox<SubtreeShare>(node.Children);
        _system = system;

        AnalysedTerms terms = _system.Terms;
        _numbering = new BlockNumbering(terms.Permutation, _system.Matrix.Offset, node.Own);

        // Only a leaf has all terms of its own variables.
        LocalProblemFinder? finder = node.IsLeaf
            ? new LocalProblemFinder(terms.Batches, _numbering, foreign: [])
            : null;
        _iterate = new BlockIterate(terms, _numbering, Array.ConvertAll(terms.Batches, batch => batch.Count), finder);
        _solved = new BlockStep(new double[Dimension], new double[Dimension], new double[Dimension]);
    }

    public WorkerSize? MeasuredSize => Footprint.Of(_system.Terms, _system.Terms.Precision);

    private int Dimension => _system.Matrix.Dimension;

    private NormalEquations Normal => _system.Terms.Normal;

    private SubtreeShare NoShare => new(_index, [], []);

    public IMessage? Handle(IMessage message, IPeers peers)
    {
        _system.Factor.Crew = peers.Crew;
        switch (message)
        {
            case SetWeights request:
                _system.Terms.Reweight(request.Changes);
                return new Done();
            case SetBlockValues request:
                _iterate.Set(request);
                _shares.Clear();
                _request = null;
                return new Done();
            case TryBlockStep request:
                return new Reply<Trial>(_iterate.Try(request.Length, _solved));
            case ReportSlice:
                return _iterate.OwnSlice();
            case ReportCofactors:
                (NodeCofactors? found, _cofactors) = (_cofactors, null);
                return found;
            case ReportGradient:
                return OnOwn(_solved.Gradient);
            case SeparatorStep step:
                return Descend(step.Values, peers);
            case SeparatorInverse inverse:
                _cofactors = Invert(inverse.Matrix, peers);
                return new Done();
            case SubtreeShare share:
                _shares.Put(share.Sender, share);
                break;
            default:
                _request = message;
                break;
        }
        return _request is not null && _shares.TakeAll() is { } ofChildren ? Ascend(ofChildren, peers) : null;
    }

    private IMessage? Ascend(SubtreeShare[] ofChildren, IPeers peers)
    {
        var (share, reply) = _request switch
        {
            MeasureBlock => Measure(ofChildren),
            SolveDamped request => (EliminateDamped(request.Damping, ofChildren), null),
            AcceptBlockStep request => Accept(request.Local, ofChildren),
            FactoriseNode request => Factorise(request, ofChildren),
            SubstituteNode request => (Reduce(request.RightSide, ofChildren), null),
            _ => throw new UnexpectedMessageException(_request!),
        };
        if (_parent is int parent)
            peers.Send(parent, share);
        if (reply is null)
            return _parent is null ? Descend([], peers) : null;
        _request = null;
        return reply;
    }

    private IMessage Descend(double[] separatorSolution, IPeers peers)
    {
        foreach (var (child, solution) in _children.Zip(_system.BackSubstitute(_solved.Step, separatorSolution)))
            peers.Send(child, new SeparatorStep(solution));
        IMessage reply = _request is SubstituteNode ? OnOwn(_solved.Step) : new Reply<bool>(!_system.HasFailed);
        _request = null;
        return reply;
    }

    private (SubtreeShare, IMessage?) Measure(SubtreeShare[] ofChildren)
    {
        Fit fit = _iterate.Measure();
        double[] gradientShare = Linearise(ofChildren);
        double[] diagonal = Normal.Diagonal();
        double[] diagonalShare = _system.AddUp(diagonal, ofChildren.Select(child => child.Diagonal));

        int own = _system.OwnUnknowns;
        var magnitudes = Magnitudes.Of(fit, _solved.Gradient.AsSpan(0, own), diagonal.AsSpan(0, own));
        SubtreeShare share = NoShare with { Gradient = gradientShare, Diagonal = diagonalShare };
        return (share, new Reply<Magnitudes>(magnitudes));
    }

    private SubtreeShare EliminateDamped(BlockDamping damping, SubtreeShare[] ofChildren)
    {
        _iterate.BeginStep(damping, _solved);
        double[] gradientShare = Linearise(ofChildren);

        // A variable is damped only here, where it is eliminated.
        _solved.DampingDiagonal.AsSpan(_system.OwnUnknowns).Clear();
        var (rightSide, complement) = _system.EliminateForStep(_solved.DampingDiagonal, _solved.Step, ofChildren);
        if (_system.HasFailed)
        {
            double[] regularised = _solved.RegularisedDiagonal(Normal);
            (rightSide, complement) = _system.EliminateForStep(regularised, _solved.Step, ofChildren);
        }
        return new SubtreeShare(_index, rightSide, complement) { Gradient = gradientShare };
    }

    private (SubtreeShare, IMessage?) Accept(RelinearisationRequest? local, SubtreeShare[] ofChildren)
    {
        foreach (var (separator, child) in _system.ChildSeparators.Zip(ofChildren))
            _iterate.Damping.AddObserved(separator, child.MissedCurvature);
        SubtreeShare share = NoShare with { MissedCurvature = _iterate.Damping.ObservedAt(_system.Separator) };
        return (share, _iterate.Accept(_solved, local));
    }

    private (SubtreeShare, IMessage?) Factorise(FactoriseNode request, SubtreeShare[] ofChildren)
    {
        var (regularisation, damping) = request;
        double[] gradientShare = Linearise(ofChildren);

        // Each node's share of the diagonal brings its share of the regularisation, and the owner adds the floor.
        var floor = new double[Dimension];
        floor.AsSpan(0, _system.OwnUnknowns).Fill(regularisation.Share * regularisation.Floor);
        if (damping.Length > 0)
            Values.ScatterAdd(damping, _numbering.Offset, _numbering.Owned, floor);
        double[] complement = _system.Eliminate(
            Vector.Axpy(regularisation.Share, Normal.Diagonal(), floor),
            ofChildren
        );
        SubtreeShare share = NoShare with { Matrix = complement, Gradient = gradientShare };
        return (share, new Reply<bool>(!_system.HasFailed));
    }

    private SubtreeShare Reduce(double[] ownRightSide, SubtreeShare[] ofChildren)
    {
        Array.Clear(_solved.Step);
        _numbering.Scatter(ownRightSide, _numbering.Owned, _solved.Step);
        return NoShare with { RightSide = _system.Reduce(_solved.Step, ofChildren) };
    }

    private NodeCofactors Invert(double[] separatorInverse, IPeers peers)
    {
        InverseEntries entries = _system.Factor.Invert(separatorInverse);
        foreach (var (child, matrix) in _children.Zip(entries.OnElements))
            peers.Send(child, new SeparatorInverse(matrix));

        var inverse = new SelectedInverse(_system.Terms, entries);
        Cofactors found = inverse.CofactorsOf(_numbering.Owned, _iterate.X);
        return new NodeCofactors(found with { OfPairs = inverse.OfDifferences(_system.WantedPairs) });
    }

    // Completes the gradient at the own variables, and returns the subtree's share of it on the separator.
    private double[] Linearise(SubtreeShare[] ofChildren)
    {
        _iterate.Linearise();
        Normal.Gradient.CopyTo(_solved.Gradient, 0);
        return _system.AddUp(_solved.Gradient, ofChildren.Select(child => child.Gradient));
    }

    private VectorReply OnOwn(double[] vector) => new(_numbering.Gather(vector, _numbering.Owned));
}
