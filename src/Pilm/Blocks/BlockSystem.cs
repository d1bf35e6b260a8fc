using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>The master's side of the exchanges. Every sum runs in block order, so no result depends on who answers first.</summary>
internal sealed class BlockSystem(BlockLayout layout, ITeam team)
{
    private readonly double[] _boundary = new double[layout.BoundaryLength];

    /// <summary>Whether any variable belongs to two blocks. If none does, one round of block solves is exact.</summary>
    public bool IsCoupled => layout.BoundaryLength > 0;

    public void Place(double[] x, byte[] levels) =>
        Ask(map => new Packet(
            Operation.Place,
            [],
            Values.Gather(x, layout.Offset, map.Variables),
            Pick(levels, map.Variables)
        ));

    public Magnitudes Measure() =>
        Ask(_ => Packet.Of(Operation.Measure))
            .Aggregate(default(Magnitudes), (sum, answer) => sum + answer.Read<Magnitudes>());

    /// <summary>Factorises and solves in every block. Null if one of them is not positive definite.</summary>
    public Products? Begin(Damping damping, byte[] levels)
    {
        Packet request = Packets.Of(Operation.Begin, damping);
        Packet[] answers = Ask(map => request with { Levels = Pick(levels, map.Shared) });
        return answers.All(answer => answer.Scalars[0] == 1) ? Apply(answers) : null;
    }

    public Products Advance(Move move) => Apply(Ask(_ => Packets.Of(Operation.Advance, move)));

    public Trial Try(Move lastMove, double length) =>
        Ask(_ => Packets.Of(Operation.Try, new TrialRequest(lastMove, length)))
            .Aggregate(default(Trial), (sum, answer) => sum + answer.Read<Trial>());

    /// <summary>
    /// Moves to the point last tried, and on from there in the blocks' patches, which change the fit. Fixed variables keep
    /// their values from <paramref name="previous"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public (double[] X, byte[] Levels, Fit Change) Accept(double[] previous, PatchRequest patches = default)
    {
        Packet[] answers = Ask(_ => Packets.Of(Operation.Accept, patches));
        double[] x = [.. previous];
        byte[] levels = answers[0].Levels.Length == 0 ? [] : new byte[layout.Offset.Length - 1];
        foreach (var (map, answer) in layout.Maps.Zip(answers))
        {
            Values.Scatter(answer.Values, layout.Offset, map.Variables.AsSpan(0, map.Owned), x);
            for (int i = 0; i < answer.Levels.Length; i++)
                levels[map.Variables[i]] = answer.Levels[i];
        }

        Packet[] patched = Array.FindAll(answers, answer => answer.Scalars.Length > 0);
        if (patched.Length > 0 && IsCoupled)
            Ask(map => new Packet(Operation.Align, [], Values.Gather(x, layout.Offset, map.Shared), []));
        return (x, levels, patched.Aggregate(default(Fit), (sum, answer) => sum + answer.Read<Fit>()));
    }

    private static byte[] Pick(byte[] levels, int[] variables) =>
        levels.Length == 0 ? [] : Indices.Gather(levels, variables);

    [MethodImpl(Hot)]
    private Products Apply(Packet[] solutions)
    {
        double[] boundary = _boundary;
        Array.Clear(boundary);
        foreach (var (map, solution) in layout.Maps.Zip(solutions))
        {
            var (slots, values) = (map.BoundarySlots, solution.Values);
            for (int i = 0; i < values.Length; i++)
                boundary[slots[i]] += values[i];
        }
        return Ask(map => new Packet(Operation.Apply, [], Indices.Gather(_boundary, map.BoundarySlots), []))
            .Aggregate(default(Products), (sum, answer) => sum + answer.Read<Products>());
    }

    private Packet[] Ask(Converter<BlockMap, Packet> request) =>
        team.Exchange([.. layout.Maps.Select((map, block) => (block, request(map)))]);
}
