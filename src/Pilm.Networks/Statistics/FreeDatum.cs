using MathNet.Numerics.LinearAlgebra;
using Pilm.Linear;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Modelling;
using Complex = System.Numerics.Complex;
using Vector = Pilm.Model.Vector;

namespace Pilm.Networks.Statistics;

/// <summary>The numbers are stored.</summary>
internal enum Conditioning
{
    Regular = 0,

    /// <summary>It could be factorised only with its diagonal raised a little.</summary>
    Regularised = 1,
    Singular = 2,
}

/// <summary>
/// The S-transformation: moves a free network from its minimal constraints to the datum in which the chosen
/// points lie closest to their starting values. With G the null-space basis and E the choice of points, that is
/// the projection S = I − G H, where H = (GᵀEG)⁻¹GᵀE. Separate parts do not feel each other, so one vector holds a
/// column of G for each of them, and it takes only as many solves as one part has defects.
/// </summary>
internal sealed class FreeDatum(NetworkVariables variables, INormalSystem model)
{
    // Only ends a sequence that rounding keeps from settling.
    private const int MaxRounds = 30;

    // A nanometre, far below the digits that are written.
    private const double SettledChange = 1e-9;

    // A network as large as a country rounds more coarsely, and stops below this once the change no longer halves.
    private const double RoundedChange = 1e-6;

    // Lets the regularisation reach an unknown whose diagonal entry is zero.
    private const double DiagonalFloor = 1e-6;

    // Shares of the diagonal: first just above rounding error, then enough for a collapsed sight.
    private static readonly double[] Regularisations = [1e-14, 1e-11];

    private readonly Network _network = variables.Network;

    // The columns of G, and the rows of H. A part with fewer defects is zero in the last ones.
    private double[][] _basis = [];
    private double[][] _dualBasis = [];

    // The columns of Q Hᵀ, and each entry of H Q Hᵀ for every part.
    private double[][] _crossCovariances = [];
    private double[][][] _datumCovariance = [];

    public Conditioning Conditioning { get; private set; }

    private FreeParts Parts => field ??= new FreeParts(variables);

    /// <summary>Returns the values in the datum, with the model factorised there. Null if it is singular.</summary>
    public double[]? Impose(double[] x)
    {
        double[]? solvedGradient = null;
        double lastChange = double.PositiveInfinity;
        for (int round = 0; ; round++)
        {
            Conditioning = Factorise(x);
            if (Conditioning == Conditioning.Singular)
                return null;
            if (_network.MinimalConstraints.Length == 0)
                return x;
            FindBases();

            // A datum motion is free only to first order; a Gauss-Newton step takes out the residuals of the last.
            double[] gradient = model.Gradient();
            solvedGradient ??= gradient;
            double[] correction = model.Substitute(Vector.Difference(solvedGradient, gradient));
            double[] corrected = Vector.Sum(x, correction);
            double[] fromStart = Project(Vector.Difference(corrected, variables.Start));
            double[] next = Vector.Sum(variables.Start, fromStart);
            double change = next.Zip(x, (a, b) => Math.Abs(a - b)).Max();
            bool isAtRounding = change <= RoundedChange && change > lastChange / 2;
            if (round == MaxRounds || change <= SettledChange || isAtRounding)
                return next;
            lastChange = change;
            x = next;
        }
    }

    /// <summary>S · vector.</summary>
    public double[] Project(double[] vector)
    {
        double[] projected = [.. vector];
        for (int a = 0; a < _basis.Length; a++)
        {
            double[] along = Parts.Dots(_dualBasis[a], vector);
            for (int i = 0; i < projected.Length; i++)
                projected[i] -= along[Parts.OfUnknown[i]] * _basis[a][i];
        }
        return projected;
    }

    /// <summary>Turns each variable's block of Q, the inverse of the constrained matrix, into that of S Q Sᵀ.</summary>
    public void Transform(double[] cofactors)
    {
        if (_basis.Length == 0)
            return;
        int next = 0;
        for (int v = 0; v < variables.Sizes.Length; v++)
        {
            for (int i = variables.Offset[v]; i < variables.Offset[v + 1]; i++)
            {
                for (int j = variables.Offset[v]; j < variables.Offset[v + 1]; j++)
                    cofactors[next++] += CovarianceChange(i, j);
            }
        }
    }

    /// <summary>One entry of S Q Sᵀ − Q, once the datum is imposed.</summary>
    public double CovarianceChange(int i, int j)
    {
        if (_basis.Length == 0 || Parts.OfUnknown[i] != Parts.OfUnknown[j])
            return 0;
        if (_crossCovariances.Length < _basis.Length)
            FindCovariances();
        double change = 0;
        for (int a = 0; a < _basis.Length; a++)
        {
            change -= _basis[a][i] * _crossCovariances[a][j] + _crossCovariances[a][i] * _basis[a][j];
            for (int b = 0; b < _basis.Length; b++)
                change += _basis[a][i] * _datumCovariance[a][b][Parts.OfUnknown[i]] * _basis[b][j];
        }
        return change;
    }

    private void FindCovariances()
    {
        _crossCovariances = Array.ConvertAll(_dualBasis, model.Substitute);
        _datumCovariance = Array.ConvertAll(_dualBasis, row =>
            Array.ConvertAll(_crossCovariances, column => Parts.Dots(row, column))
        );
    }

    // One collapsed sight must not cost the whole network its statistics.
    private Conditioning Factorise(double[] x)
    {
        if (model.Factorise(x))
            return Conditioning.Regular;
        foreach (double share in Regularisations)
        {
            if (model.Factorise(x, new Regularisation(share, DiagonalFloor)))
                return Conditioning.Regularised;
        }
        return Conditioning.Singular;
    }

    private void FindBases()
    {
        int mostDefects = Parts.Constraints.Max(ofPart => ofPart.Length);
        _basis = [.. Enumerable.Range(0, mostDefects).Select(NullVectors)];
        double[][] onChosen = Array.ConvertAll(_basis, WeighedAtDatumPoints);
        double[][][] products = Array.ConvertAll(onChosen, row =>
            Array.ConvertAll(_basis, column => Parts.Dots(row, column))
        );
        double[][][] inverses = [.. Parts.Constraints.Select((ofPart, part) => InverseFor(part, ofPart.Length))];

        _dualBasis = Array.ConvertAll(_basis, column => new double[column.Length]);
        for (int i = 0; i < Parts.OfUnknown.Length; i++)
        {
            double[][] inverse = inverses[Parts.OfUnknown[i]];
            for (int a = 0; a < inverse.Length; a++)
            for (int b = 0; b < inverse.Length; b++)
                _dualBasis[a][i] += inverse[a][b] * onChosen[b][i];
        }

        double[][] InverseFor(int part, int defects) =>
            defects == 0
                ? []
                : Matrix<double>.Build.Dense(defects, defects, (a, b) => products[a][b][part]).Inverse().ToRowArrays();
    }

    // Pulling on one minimal constraint of each part moves it within its null space, and leaves no residual.
    private double[] NullVectors(int defect)
    {
        var pull = new double[variables.Start.Length];
        foreach (Observation constraint in Parts.Constraints.SelectMany(ofPart => ofPart.Skip(defect).Take(1)))
            pull[Parts.UnknownOf(constraint)] = 1 / (constraint.Sigma * constraint.Sigma);
        return model.Substitute(pull);
    }

    // E · vector. Distances from the starts count in true metres, whatever the scale of the variables.
    private double[] WeighedAtDatumPoints(double[] vector)
    {
        var weighed = new double[vector.Length];
        for (int p = 0; p < _network.Points.Length; p++)
        {
            if (_network.Points[p].Plane == Role.Datum)
            {
                int x = variables.IndexOf(p, Axis.X);
                Matrix2 metres = variables.MetresPerVariable(p, variables.Start) ?? Matrix2.Identity;
                Complex inPlane = metres.Transposed * (metres * new Complex(vector[x], vector[x + 1]));
                (weighed[x], weighed[x + 1]) = (inPlane.Real, inPlane.Imaginary);
            }
            if (_network.Points[p].Height == Role.Datum)
                weighed[variables.IndexOf(p, Axis.Z)] = vector[variables.IndexOf(p, Axis.Z)];
        }
        return weighed;
    }
}
