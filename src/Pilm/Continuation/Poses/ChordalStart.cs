using Pilm.Model;
using Pilm.Model.Domains;

namespace Pilm.Continuation;

/// <summary>
/// Starts a pose graph from its edges alone, by Martinec and Pajdla's chordal relaxation: linear least squares on the
/// rows of the rotation matrices, and then on the positions. No loop can wind the wrong way in those.
/// </summary>
internal sealed class ChordalStart
{
    // In radians. A start whose rotations are nearer to its edges needs no other.
    private const double HarmlessTurn = 1;

    private static readonly Vector3D[] Axes = [new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)];

    private readonly IMotion _motion;
    private readonly List<PoseEdge> _edges;
    private readonly RigidPose[] _given;
    private readonly RigidPose[] _poses;

    private ChordalStart(IMotion motion, List<PoseEdge> edges, RigidPose[] given)
    {
        _motion = motion;
        _edges = edges;
        _given = given;
        _poses = [.. given];
    }

    /// <summary>
    /// The problem's start, or a chordal one that costs less. That test also covers terms that only look like edges.
    /// </summary>
    public static double[] Of(Parametrised general)
    {
        Problem problem = general.Problem;
        double[] start = problem.Start;
        if (problem.Constraints.Length > 0)
            return start;

        foreach (IMotion motion in general.Motions)
        {
            if (Improved(general, motion, start) is { } chordal && CostAt(chordal) < CostAt(start))
                start = chordal;
        }
        return start;

        double CostAt(double[] x) => Fit.Of(GraduatedLoss.Final(problem), problem.Offset, x).Cost;
    }

    private static double[]? Improved(Parametrised general, IMotion motion, double[] start)
    {
        Problem problem = general.Problem;
        int[] offset = general.Given.Offset;
        double[] values = general.ValuesAt(problem.Start);
        bool[] isPose = [.. Enumerable.Range(0, problem.VariableCount).Select(v => general.ManifoldOf(v) == motion)];
        bool[] isHeld =
        [
            .. isPose.Select((each, v) => !each || problem.IsFixed[v] || problem.Sizes[v] < motion.TangentSize),
        ];
        List<(EdgeReader Reader, int Term)> terms = [];
        List<int> ends = [];
        foreach (TermBatch batch in general.Given.Batches)
        {
            if (batch.Kind.Arity != 2 || batch.Kind.Rows < motion.TangentSize)
                continue;
            var reader = new EdgeReader(batch, motion, offset, values);
            for (int term = 0; term < batch.Count; term++)
            {
                if (!isPose[batch.Variables[2 * term]] || !isPose[batch.Variables[2 * term + 1]])
                    continue;
                terms.Add((reader, term));
                ends.AddRange(batch.VariablesOf(term));
            }
        }
        if (!IsFarOff(terms, new PoseForest([.. ends], isHeld)))
            return null;

        RigidPose[] given =
        [
            .. isPose.Select((each, v) => each ? RigidPose.Of(motion, values.AsSpan(offset[v], motion.Size)) : default),
        ];
        List<PoseEdge> edges = new(terms.Count);
        foreach (var (reader, term) in terms)
        {
            if (reader.Read(term) is { } edge)
                edges.Add(edge);
        }
        return new ChordalStart(motion, edges, given).Solve(problem, start, isHeld);
    }

    private static bool IsFarOff(List<(EdgeReader Reader, int Term)> terms, PoseForest forest)
    {
        // A file's loop closures come last, and one of them mostly decides.
        var turns = new Vector3D[terms.Count];
        for (int e = turns.Length - 1; e >= 0; e--)
        {
            turns[e] = terms[e].Reader.TurnWanted(terms[e].Term);
            if (turns[e].Length > HarmlessTurn)
                return true;
        }
        return forest.LargestSum(turns) > HarmlessTurn;
    }

    private double[]? Solve(Problem problem, double[] start, bool[] isHeld)
    {
        var ends = new int[2 * _edges.Count];
        for (int e = 0; e < _edges.Count; e++)
            (ends[2 * e], ends[2 * e + 1]) = (_edges[e].From, _edges[e].To);
        bool[] isRoot = new PoseForest(ends, isHeld).IsRoot;
        if (!isRoot.Contains(false))
            return null;

        var system = new AffineSystem(_motion is PlaneMotion ? 2 : 3, ends, isRoot);
        if (!FindTurns(system, isRoot) || (_motion.Shifts > 0 && !FindShifts(system)))
            return null;

        double[] x = [.. start];
        for (int v = 0; v < _poses.Length; v++)
        {
            if (!isRoot[v])
                _given[v].WriteStepTo(_poses[v], _motion, x.AsSpan(problem.Offset[v], problem.Sizes[v]));
        }
        return x;
    }

    // An edge turns each row of the first pose's matrix back into that of the second.
    private bool FindTurns(AffineSystem system, bool[] isRoot)
    {
        foreach (var (e, (_, _, seen, _, weight)) in _edges.Index())
            system.SetTerm(
                e,
                weight,
                default,
                [seen.RotateBack(Axes[0]), seen.RotateBack(Axes[1]), seen.RotateBack(Axes[2])]
            );

        if (Rows(0) is not { } first)
            return false;

        Vector3D[] second = _motion is PlaneMotion ? Array.ConvertAll(first, Axes[2].Cross) : Rows(1)!;
        for (int v = 0; v < _poses.Length; v++)
        {
            if (!isRoot[v])
                _poses[v] = _poses[v] with { Turn = RigidPose.TurnWithRows(first[v], second[v]) };
        }
        return true;

        Vector3D[]? Rows(int axis) => system.Solve(root => _given[root].RotateBack(Axes[axis]));
    }

    private bool FindShifts(AffineSystem system)
    {
        foreach (var (e, edge) in _edges.Index())
            system.SetTerm(e, edge.ShiftWeight, _poses[edge.From].Rotate(edge.Seen.Shift), Axes);
        if (system.Solve(root => _given[root].Shift) is not { } shifts)
            return false;

        for (int v = 0; v < _poses.Length; v++)
            _poses[v] = _poses[v] with { Shift = shifts[v] };
        return true;
    }
}
