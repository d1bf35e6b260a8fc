using Pilm.Blocks;
using Pilm.Linear;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.CliqueTrees;

/// <summary>What a subtree found at the end of a step, and what its agents sent for it.</summary>
internal readonly record struct TreeReport(Trial Trial, Traffic Traffic, double Failures);

/// <summary>
/// One clique's side of a step, in four passes: the damping goes down, Schur complements go up, the step
/// goes down and the new cost goes up. Children's messages are added in a fixed order, not as they arrive.
/// </summary>
internal sealed class CliqueAgent : IWorker
{
    private readonly CliqueSpec _spec;
    private readonly AnalysedTerms _terms;
    private readonly CholeskyFactor _factor;
    private readonly int[] _own,
        _separator;
    private readonly int[][] _childSeparators;
    private readonly Packet?[] _heard;
    private double[] _x,
        _trial = [],
        _step = [];
    private double _mu;
    private Traffic _sent;
    private bool _failed;

    public CliqueAgent(CliqueSpec spec)
    {
        _spec = spec;
        int[] separator = [.. Enumerable.Range(spec.Own, spec.Separator)];
        Cliques[] cliques =
        [
            .. spec.Batches.Select(batch => new Cliques(batch.Variables, batch.Kind.Arity)),
            .. spec
                .ChildSeparators.Append(separator)
                .Where(members => members.Length > 1)
                .Select(members => new Cliques(members, members.Length)),
        ];
        _terms = new AnalysedTerms(
            spec.Sizes,
            spec.Batches,
            Graph.FromCliques(spec.Sizes.Length, cliques),
            _ => Indices.Identity(spec.Own + spec.Separator),
            spec.Separator
        );
        _factor = CholeskyFactor.Create(_terms.Plan, compact: false);
        (_own, _separator) = (_terms.Place[..spec.Own], Indices.Gather(_terms.Place, separator));
        _childSeparators = Array.ConvertAll(spec.ChildSeparators, members => Indices.Gather(_terms.Place, members));
        (_heard, _x) = (new Packet?[spec.Children.Length], new double[Matrix.Dimension]);
    }

    private BlockMatrix Matrix => _terms.Normal.Matrix;

    private int OwnUnknowns => Matrix.Offset[_spec.Own];

    public Packet? Handle(Packet request, IPeers peers)
    {
        switch (request.Operation)
        {
            case Operation.Place:
                Values.Scatter(request.Values, Matrix.Offset, _terms.Place, _x);
                Array.Clear(_heard);
                return Packet.Of(Operation.Answer);
            case Operation.Measure:
                return Measure();
            case Operation.Accept:
                _x = _trial;
                return new Packet(Operation.Answer, [], Values.Gather(_x, Matrix.Offset, _own), []);
            case Operation.Descend:
                (_mu, _sent, _failed) = (request.Scalars[0], default, false);
                foreach (int child in _spec.Children)
                    Send(peers, child, request);
                return _heard.Length == 0 ? Reduce(peers) : null;
            case Operation.Expand:
                return Expand(request.Values, peers);
            default:
                // The sender's number travels as the last scalar.
                _heard[Array.BinarySearch(_spec.Children, (int)request.Scalars[^1])] = request;
                return _heard.Contains(null) ? null
                    : request.Operation == Operation.Reduce ? Reduce(peers)
                    : Report(peers);
        }
    }

    private void Send(IPeers peers, int agent, Packet packet)
    {
        _sent += Traffic.Of(packet.Scalars.Length + packet.Values.Length);
        peers.Send(agent, packet);
    }

    private Packet Measure()
    {
        _terms.Normal.Linearise(_x);
        double[] diagonal =
        [
            .. _terms.Place.SelectMany(v => Enumerable.Range(0, Matrix.SizeOf(v)).Select(k => Matrix.Diagonal(v, k))),
        ];
        return Packets.Answer(Fit.Of(_terms.Batches, Matrix.Offset, _x)) with
        {
            Values = [.. diagonal, .. Values.Gather(_terms.Normal.Gradient, Matrix.Offset, _terms.Place)],
        };
    }

    // A message is the separator's right-hand side, then the lower triangle of its matrix by columns.
    private Packet? Reduce(IPeers peers)
    {
        _terms.Normal.Linearise(_x);
        _step = new double[Matrix.Dimension];
        for (int i = 0; i < _terms.Plan.Dimension; i++)
            _step[i] = -_terms.Normal.Gradient[i];
        foreach (
            var (separator, message) in _childSeparators.Zip(_heard, (members, packet) => (members, packet!.Values))
        )
        {
            double[] right = Values.Gather(_step, Matrix.Offset, separator);
            int size = right.Length;
            Values.Scatter(Vector.Along(right, 1, message), Matrix.Offset, separator, _step);
            Matrix.AddSymmetric(separator, (i, j) => message[size + (long)j * size - (long)j * (j + 1) / 2 + i]);
        }
        Array.Clear(_heard);

        // A variable is damped only here, where it is eliminated.
        var shift = new double[Matrix.Dimension];
        shift.AsSpan(0, OwnUnknowns).Fill(_mu);
        int shared = _terms.Plan.Dimension - OwnUnknowns;
        double[]? complement =
            shared > 0 ? _factor.Reduce(Matrix, shift, _step)
            : _factor.Factorise(Matrix, shift) ? []
            : null;
        _failed = complement is null;
        if (_spec.Parent < 0)
            return Expand([], peers);
        Send(
            peers,
            _spec.Parent,
            new Packet(
                Operation.Reduce,
                [_spec.Index],
                [.. _step.AsSpan(OwnUnknowns, shared), .. complement ?? new double[shared * (shared + 1) / 2]],
                []
            )
        );
        return null;
    }

    private Packet? Expand(double[] separatorStep, IPeers peers)
    {
        Values.Scatter(separatorStep, Matrix.Offset, _separator, _step);
        if (_failed)
            Array.Clear(_step);
        else if (_separator.Length > 0)
            _factor.Expand(_step);
        else
            _factor.Solve(_step);
        foreach (var (child, separator) in _spec.Children.Zip(_childSeparators))
            Send(peers, child, new Packet(Operation.Expand, [], Values.Gather(_step, Matrix.Offset, separator), []));
        _trial = Vector.Along(_x, 1, _step);
        return _heard.Length == 0 ? Report(peers) : null;
    }

    private Packet? Report(IPeers peers)
    {
        // The gradient is this agent's share of it, so the slope takes in the separator; the other sums count own unknowns only.
        double[] gradient = _terms.Normal.Gradient[.._terms.Plan.Dimension];
        double squares = Vector.Dot(_step.AsSpan(0, OwnUnknowns), _step);
        var own = new Trial(
            Fit.Of(_terms.Batches, Matrix.Offset, _trial),
            Vector.Dot(gradient, _step),
            squares,
            _mu * squares,
            Vector.Dot(gradient, gradient),
            Vector.Dot(_x.AsSpan(0, OwnUnknowns), _x)
        );
        TreeReport sum = _heard
            .Select(packet => packet!.Read<TreeReport>())
            .Aggregate(new TreeReport(own, _sent, _failed ? 1 : 0), (a, b) =>
                new TreeReport(a.Trial + b.Trial, a.Traffic + b.Traffic, a.Failures + b.Failures)
            );
        Array.Clear(_heard);
        if (_spec.Parent < 0)
            return Packets.Answer(sum);

        double[] scalars = [.. Packets.Pack(sum), _spec.Index];
        Packets.Pack(sum with { Traffic = sum.Traffic + Traffic.Of(scalars.Length) }).CopyTo(scalars, 0);
        peers.Send(_spec.Parent, Packet.Of(Operation.Report, scalars));
        return null;
    }
}
