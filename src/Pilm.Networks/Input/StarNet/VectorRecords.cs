using System.Numerics;
using Pilm.Networks.Geodesy;
using static Pilm.Networks.Input.StarNet.DataLine;

namespace Pilm.Networks.Input.StarNet;

/// <summary>G0 to G3: geocentric vectors. Their weights refer to a horizon, so they wait for all coordinates.</summary>
internal sealed class VectorRecords(SurveyDraft draft, Project project)
{
    private readonly List<Vector> _vectors = [];
    private string _lastCode = "";

    public void Read(DataLine line, Modes modes)
    {
        string before = _lastCode;
        _lastCode = "";
        if (line.Code == "G1")
            _vectors.Add(Begin(line, modes));
        else if (line.Code == "G2" && before == "G1")
            _vectors[^1].Diagonal = Three(line.Fields, line);
        else if (line.Code == "G3" && before == "G2")
            _vectors[^1].Mixed = Three(line.Fields, line);
        else if (line.Code != "G0")
            throw Fault($"this {line.Code} does not follow a sound G{(line.Code == "G2" ? 1 : 2)}.");
        _lastCode = line.Code;
    }

    public void Finish()
    {
        if (_vectors.Count == 0 || draft.Findings.HasProblems)
            return;
        Projection grid = draft.System!.NewProjection()!;
        Point[] placed = Array.FindAll(draft.Points.ToArray(), point => point.HasPlane);

        // Without any, the draft is refused.
        Complex middle = placed.Length > 0 ? AreaCheck.MiddleOf(placed) : default;
        foreach (Vector vector in _vectors)
        {
            var (from, to) = (draft.Points[vector.From], draft.Points[vector.To]);
            Complex position =
                from.HasPlane ? from.Position
                : to.HasPlane ? to.Position
                : middle;
            double length =
                draft.Options.IsPlan && from.HasPlane && to.HasPlane ? from.DistanceTo(to) : vector.Value.Norm();
            if (Add(vector, LocalFrame.At(grid.FromPlane(position)), length) is { } fault)
                draft.Problem(vector.File, vector.Line, fault);
        }
    }

    private static Coordinates Three(string[] fields, DataLine line) =>
        fields is [var x, var y, var z]
            ? new Coordinates(NumberIn(x), NumberIn(y), NumberIn(z))
            : throw Fault($"the record {line.Code} must have three numbers.");

    private static Matrix3 Diagonal(double level, double upright) =>
        new(new(level, 0, 0), new(0, level, 0), new(0, 0, upright));

    private static Matrix3 OwnCovariance(Coordinates own, Coordinates mixed, bool hasCorrelations)
    {
        if (hasCorrelations)
        {
            mixed = new Coordinates(mixed.X * own.X * own.Y, mixed.Y * own.X * own.Z, mixed.Z * own.Y * own.Z);
            own = new Coordinates(own.X * own.X, own.Y * own.Y, own.Z * own.Z);
        }
        return new Matrix3(new(own.X, mixed.X, mixed.Y), new(mixed.X, own.Y, mixed.Z), new(mixed.Y, mixed.Z, own.Z));
    }

    private Vector Begin(DataLine line, Modes modes)
    {
        if (!project.IsGrid || project.Adjusted != Parts.Both)
            throw Fault(
                project.IsAssumed
                    ? $"GNSS vectors need a grid. Name it with {draft.Options.Wording.Projection}."
                    : "GNSS vectors are supported only in a 3D job in a grid."
            );
        string[] ends = line.Stations(2, modes.Separator);
        Coordinates value = draft.Options.IsPlan && line.Fields.Length == 1 ? default : Three(line.Fields[1..], line);
        int from = draft.PointNamed(ends[0], line.File, line.Number);
        int to = draft.PointNamed(ends[1], line.File, line.Number);
        if (line.Description != "")
            draft.Descriptions.TryAdd(ends[1], line.Description);
        return new Vector(from, to, value, modes.Vectors, line.File, line.Number);
    }

    // Returns what is wrong, or null.
    private string? Add(Vector vector, LocalFrame horizon, double length)
    {
        var toLocal = new Matrix3(horizon.East, horizon.North, horizon.Up);
        VectorWeights weights = vector.Weights;
        Matrix3 local;
        if (vector is { Diagonal: { } own, Mixed: { } mixed })
        {
            Matrix3 scaled = Diagonal(weights.Factor.Level, weights.Factor.Upright) * toLocal;
            local = scaled * OwnCovariance(own, mixed, weights.HasCorrelations) * scaled.Transposed;
        }
        else if (vector.Diagonal is null && weights.OfUnweighted() is var (level, upright))
            local = Diagonal(VarianceOf(level), VarianceOf(upright));
        else
            return vector.Diagonal is null ? "the vector has no G2 and G3, and there is no default." : "G3 is missing.";

        Matrix3 centring = Diagonal(2 * Math.Pow(weights.Centring.Level, 2), 2 * Math.Pow(weights.Centring.Upright, 2));
        local = new Matrix3(local.First + centring.First, local.Second + centring.Second, local.Third + centring.Third);
        var (ofX, ofY, ofZ) = toLocal.Transposed * local * toLocal;
        Coordinates[] covariance = [ofX, ofY, ofZ];
        double[] sigmas = [Math.Sqrt(ofX.X), Math.Sqrt(ofY.Y), Math.Sqrt(ofZ.Z)];
        if (!Array.TrueForAll(sigmas, sigma => sigma is >= Limits.MinSigma and <= Limits.Magnitude))
            return "the covariance matrix is not positive definite.";

        int first = draft.Rows.Observations.Count;
        foreach (Axis axis in (ReadOnlySpan<Axis>)[Axis.X, Axis.Y, Axis.Z])
            draft.Add(Component(axis), new Accuracy(sigmas[(int)axis]));
        return draft.Rows.Groups.Correlate(first, sigmas.Length, (i, j) =>
            covariance[i][(Axis)j] / (sigmas[i] * sigmas[j])
        );

        double VarianceOf(Accuracy accuracy) => Math.Pow(accuracy.SigmaOf(Component(Axis.X), new(length)), 2);

        Observation Component(Axis axis) =>
            new(ObservationKind.Baseline[(int)axis], vector.Value[axis], double.NaN, vector.From, vector.To)
            {
                File = vector.File,
                Line = vector.Line,
            };
    }

    private sealed record Vector(int From, int To, Coordinates Value, VectorWeights Weights, byte File, int Line)
    {
        /// <summary>Of x, y and z.</summary>
        public Coordinates? Diagonal { get; set; }

        /// <summary>Of x with y, x with z, and y with z.</summary>
        public Coordinates? Mixed { get; set; }
    }
}
