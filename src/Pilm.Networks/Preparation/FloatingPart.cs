using MathNet.Numerics.LinearAlgebra;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;
using Vector = Pilm.Model.Vector;

namespace Pilm.Networks.Preparation;

/// <summary>
/// A connected part of a network that can shift, turn or stretch as a whole without changing any observation.
/// </summary>
internal sealed class FloatingPart
{
    // Rows and basis vectors have unit length, so a singular value below this is rounding error.
    private const double NegligibleResidual = 1e-9;

    // Datum points that a basis vector moves less than this cannot hold it.
    private const double NegligibleMovement = 1e-7;

    // A point with fewer observations than most may be a loose end, so it is chosen only for want of others.
    private const double MeritOfWeakPoint = 0.01;

    // Each attempt raises the random factor on the merits to this much higher a power.
    private const int RandomnessPerAttempt = 4;

    private readonly NetworkVariables _variables;
    private readonly Unknown[] _unknowns;
    private readonly int[] _degree;

    // Orthonormal, with an entry for every unknown of the part. It starts as all of the datum generators.
    private double[][] _nullSpaceBasis;

    private FloatingPart(Problem geometry, NetworkVariables variables, int[] members, int[] degree)
    {
        Variables = members;
        _variables = variables;
        _degree = degree;
        _unknowns = [.. members.SelectMany(variables.UnknownsOf)];
        _nullSpaceBasis = Vector.Orthonormal(Generators(geometry.Start));
    }

    public int[] Variables { get; }

    public int Size => Variables.Length;

    /// <summary>
    /// The parts of two or more points in which all plane positions move, or all heights. A loose end on a firm part
    /// is none.
    /// </summary>
    public static List<FloatingPart> Find(Problem geometry, NetworkVariables variables, bool[] moves)
    {
        var degree = new int[geometry.VariableCount];
        foreach (int v in geometry.Batches.SelectMany(batch => batch.Variables))
            degree[v]++;

        List<FloatingPart> parts = [];
        foreach (IGrouping<int, int> members in geometry.CoupledSets())
        {
            if (MovesWholly(members, Parts.Plane) || MovesWholly(members, Parts.Height))
                parts.Add(new FloatingPart(geometry, variables, [.. members], degree));
        }
        foreach (var (part, residuals) in parts.Zip(ResidualsOfMotions(geometry, parts)))
            part.KeepFreeMotions(residuals);
        return parts.FindAll(part => part._nullSpaceBasis.Length > 0);

        bool MovesWholly(IEnumerable<int> members, Parts sort)
        {
            int[] alike = [.. members.Where(v => variables.PartOf(v) == sort)];
            return alike.Length > 1 && alike.All(v => moves[v]);
        }
    }

    /// <summary>Whether every vector of the null space moves some of the chosen variables.</summary>
    public bool CanBeHeldBy(Predicate<int> isChosen)
    {
        int[] chosen = [.. Enumerable.Range(0, _unknowns.Length).Where(i => isChosen(_unknowns[i].Variable))];
        IEnumerable<double[]> onChosen = _nullSpaceBasis.Select(vector => Indices.Gather(vector, chosen));
        return Vector.Orthonormal(onChosen, NegligibleMovement).Length == _nullSpaceBasis.Length;
    }

    /// <summary>
    /// One well-observed coordinate for each dimension of the null space, as far apart in their effect as possible:
    /// Gram-Schmidt with pivoting. Later attempts choose more at random.
    /// </summary>
    public List<Unknown> ChooseMinimalConstraints(int attempt)
    {
        double[] merits = Merits(attempt);
        double[][] rows =
        [
            .. merits.Select((merit, i) => Array.ConvertAll(_nullSpaceBasis, vector => merit * vector[i])),
        ];
        List<Unknown> chosen = [];
        while (chosen.Count < _nullSpaceBasis.Length)
        {
            int pivot = Enumerable.Range(0, rows.Length).MaxBy(i => Vector.Dot(rows[i], rows[i]));
            double[] pivotRow = rows[pivot];
            double squaredNorm = Vector.Dot(pivotRow, pivotRow);
            rows = Array.ConvertAll(rows, row => Vector.Axpy(-Vector.Dot(row, pivotRow) / squaredNorm, pivotRow, row));
            chosen.Add(_unknowns[pivot]);
        }
        return chosen;
    }

    // For each part, the triangular factor of the Jacobian times its basis.
    private static GivensFactor[] ResidualsOfMotions(Problem geometry, List<FloatingPart> parts)
    {
        int[] partOf = Indices.Filled(geometry.Start.Length, -1);
        var indexInPart = new int[geometry.Start.Length];
        for (int part = 0; part < parts.Count; part++)
        {
            foreach (var (index, unknown) in parts[part]._unknowns.Index())
            {
                int value = geometry.Offset[unknown.Variable] + unknown.Component;
                partOf[value] = part;
                indexInPart[value] = index;
            }
        }

        GivensFactor[] factors = [.. parts.Select(part => new GivensFactor(part._nullSpaceBasis.Length))];
        var residuals = new double[factors.Select(factor => factor.Size).DefaultIfEmpty().Max()];
        JacobianRows.Visit(geometry.Batches, geometry.Offset, geometry.Start, (_, gradient, values) =>
        {
            int part = -1;
            Array.Clear(residuals);
            for (int k = 0; k < gradient.Length; k++)
            {
                if (partOf[values[k]] < 0)
                    continue;
                part = partOf[values[k]];
                double[][] basis = parts[part]._nullSpaceBasis;
                for (int b = 0; b < basis.Length; b++)
                    residuals[b] += gradient[k] * basis[b][indexInPart[values[k]]];
            }
            if (part >= 0)
                factors[part].AddRow(residuals);
        });
        return factors;
    }

    private IEnumerable<double[]> Generators(double[] x)
    {
        Coordinates[] positions = Array.ConvertAll(_unknowns, unknown => PositionOf(unknown.Variable, x));
        var centre = new Coordinates(
            positions.Average(position => position.X),
            positions.Average(position => position.Y),
            positions.Average(position => position.Z)
        );
        double[][] rows = [.. _unknowns.Zip(positions.Select(position => position - centre), GeneratorsOf)];
        return Enumerable.Range(0, rows[0].Length).Select(generator => Array.ConvertAll(rows, row => row[generator]));
    }

    private Coordinates PositionOf(int variable, double[] x)
    {
        int point = _variables.PointOf(variable);
        return point == NetworkVariables.None ? default : _variables.ValuesOf(point, x, absent: 0);
    }

    private double[] GeneratorsOf(Unknown unknown, Coordinates fromCentre)
    {
        if (_variables.PartOf(unknown.Variable) != Parts.None)
            return DatumGenerators.OfCoordinate(_variables.AxisOf(unknown.Variable, unknown.Component), fromCentre);

        // The unknowns of a calibration belong to no point, and stay as they are.
        double[] ofOrientation = DatumGenerators.OfOrientation();
        return _variables.PointOf(unknown.Variable) == NetworkVariables.None
            ? new double[ofOrientation.Length]
            : ofOrientation;
    }

    private double[] Merits(int attempt)
    {
        var random = new SeededRandom(attempt);
        double usualDegree = Robust.Median(Variables.Select(v => (double)_degree[v]));
        var merits = new double[_unknowns.Length];
        for (int i = 0; i < merits.Length; i++)
        {
            int variable = _unknowns[i].Variable;
            if (_variables.PartOf(variable) == Parts.None)
                continue;
            double merit = _degree[variable] >= usualDegree ? 1 : MeritOfWeakPoint;
            merits[i] = merit * Math.Pow(random.NextDouble(), RandomnessPerAttempt * attempt);
        }
        return merits;
    }

    // Keeps the combinations of the basis that change no observation.
    private void KeepFreeMotions(GivensFactor residuals)
    {
        var svd = Matrix<double>.Build.Dense(residuals.Size, residuals.Size, (i, j) => residuals[i, j]).Svd();
        List<double[]> kept = [];
        foreach (int k in Enumerable.Range(0, residuals.Size).Where(k => svd.S[k] < NegligibleResidual))
        {
            var combination = new double[_unknowns.Length];
            for (int b = 0; b < residuals.Size; b++)
                combination = Vector.Axpy(svd.VT[k, b], _nullSpaceBasis[b], combination);
            kept.Add(combination);
        }
        _nullSpaceBasis = [.. kept];
    }
}
