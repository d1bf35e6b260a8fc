using System.Numerics;
using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling.Distortion;

/// <summary>The covariance of the shifts of two vertices. Both axes have the same, and are independent.</summary>
internal sealed class FieldCovariance
{
    private readonly OldMap _map;
    private readonly Complex _centre;
    private readonly Complex[] _sheetCentres;
    private readonly Sum _ofMap;
    private readonly Sum _ofSheet;

    public FieldCovariance(OldMap map, FieldPart[] parts)
        : this(map, map.Centre(), SheetCentres(map), parts) { }

    private FieldCovariance(OldMap map, Complex centre, Complex[] sheetCentres, FieldPart[] parts)
    {
        (_map, _centre, _sheetCentres) = (map, centre, sheetCentres);
        _ofMap = new Sum(Array.FindAll(parts, part => part.Scope == FieldScope.Map));
        _ofSheet = new Sum(Array.FindAll(parts, part => part.Scope == FieldScope.Sheet));
    }

    /// <summary>The variance that no other vertex can explain.</summary>
    public double Drawing => _ofMap.Drawing;

    public FieldCovariance With(params FieldPart[] parts) => new(_map, _centre, _sheetCentres, parts);

    [MethodImpl(Inline)]
    public double Between(int a, int b)
    {
        double ofMap = _ofMap.Between(_map.Vertices[a] - _centre, _map.Vertices[b] - _centre);
        return ofMap + (a == b ? Drawing : 0) + (_sheetCentres.Length == 0 ? 0 : OfSheets(a, b));
    }

    /// <summary>Among some vertices, by rows.</summary>
    [MethodImpl(Hot)]
    public double[] Among(int[] vertices)
    {
        int size = vertices.Length;
        var matrix = new double[size * size];
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j <= i; j++)
                matrix[i * size + j] = matrix[j * size + i] = Between(vertices[i], vertices[j]);
        }
        return matrix;
    }

    private static Complex[] SheetCentres(OldMap map)
    {
        int count = map.Sheets.Length == 0 ? 0 : map.Sheets.Max(sheets => Math.Max(sheets.First, sheets.Second)) + 1;
        var (sums, counts) = (new Complex[count], new int[count]);
        for (int vertex = 0; vertex < map.Sheets.Length; vertex++)
        {
            foreach (int sheet in (ReadOnlySpan<int>)[map.Sheets[vertex].First, map.Sheets[vertex].Second])
                (sums[sheet], counts[sheet]) = (sums[sheet] + map.Vertices[vertex], counts[sheet] + 1);
        }
        return [.. sums.Zip(counts, (sum, vertices) => sum / Math.Max(1, vertices))];
    }

    // A vertex on a seam may have been drawn with either of its sheets.
    [MethodImpl(Hot)]
    private double OfSheets(int a, int b)
    {
        var (first, second) = _map.Sheets[a];
        return first == second ? OfSheet(first, a, b) : (OfSheet(first, a, b) + OfSheet(second, a, b)) / 2;
    }

    [MethodImpl(Inline)]
    private double OfSheet(int sheet, int a, int b)
    {
        var (first, second) = _map.Sheets[b];
        double share = a == b ? 1 : (first == sheet ? 0.5 : 0) + (second == sheet ? 0.5 : 0);
        Complex centre = _sheetCentres[sheet];
        return share == 0 ? 0 : share * _ofSheet.Between(_map.Vertices[a] - centre, _map.Vertices[b] - centre);
    }

    /// <summary>The smooth parts are read from a table by the leading bits of one plus the squared distance.</summary>
    private sealed class Sum
    {
        // With 256 steps to an octave the table errs by a millionth of the variance.
        private const int DroppedBits = 44;
        private const long BitsOfOne = 0x3FF0_0000_0000_0000;

        // In lengths. Beyond this a correlation is lost in rounding.
        private const double Reach = 9;

        private readonly double _offset;
        private readonly double _strain;
        private readonly double[] _smooth;

        public Sum(FieldPart[] parts)
        {
            (Drawing, _offset, _strain) = (Of(FieldShape.Drawing), Of(FieldShape.Offset), Of(FieldShape.Strain));
            FieldPart[] smooth = Array.FindAll(parts, part => part.Shape == FieldShape.Smooth);
            double farthest = Reach * smooth.Select(part => part.Length).DefaultIfEmpty().Max();
            _smooth = new double[(BitsOf(farthest * farthest) >> DroppedBits) + 1];
            for (long step = 0; step < _smooth.Length; step++)
            {
                double square = BitConverter.Int64BitsToDouble(BitsOfOne + (step << DroppedBits)) - 1;
                foreach (FieldPart part in smooth)
                    _smooth[step] += part.Variance * Math.Exp(-square / (2 * part.Length * part.Length));
            }

            double Of(FieldShape shape) => parts.Where(part => part.Shape == shape).Sum(part => part.Variance);
        }

        public double Drawing { get; }

        /// <summary>Of two positions, measured from the centre of the strain.</summary>
        [MethodImpl(Inline)]
        public double Between(Complex a, Complex b)
        {
            var (dx, dy) = (a.Real - b.Real, a.Imaginary - b.Imaginary);
            double trend = _offset + _strain * (a.Real * b.Real + a.Imaginary * b.Imaginary);
            long bits = BitsOf(dx * dx + dy * dy);
            long step = bits >> DroppedBits;
            if (step + 1 >= _smooth.Length)
                return trend;
            double share = (bits - (step << DroppedBits)) * (1.0 / (1L << DroppedBits));
            return trend + _smooth[step] + share * (_smooth[step + 1] - _smooth[step]);
        }

        [MethodImpl(Inline)]
        private static long BitsOf(double square) => BitConverter.DoubleToInt64Bits(1 + square) - BitsOfOne;
    }
}
