#!/usr/bin/perl
# An adapter for Net::EPP, which hands a poll response back as a DOM for its caller to read.
use strict;
use warnings;
use IO::Handle;
use JSON::PP;
use Net::EPP::Simple;

my $EPP         = 'urn:ietf:params:xml:ns:epp-1.0';
my $CHANGE_POLL = 'urn:ietf:params:xml:ns:changePoll-1.0';
my @MAPPINGS    = map { "urn:ietf:params:xml:ns:$_-1.0" } qw(domain host contact);

sub understand {
    my ($response) = @_;
    my $first = sub { my ($node) = $response->getElementsByTagNameNS(@_); return $node };
    my $text  = sub { my $node = $first->($CHANGE_POLL, @_); return $node ? $node->textContent : undef };
    my ($change, $operation, $case) = map { $first->($CHANGE_POLL, $_) } qw(changeData operation caseId);
    my ($object) = grep { defined } map { $first->($_, '*') } @MAPPINGS;
    my @parts = $object ? $object->getChildrenByTagNameNS($object->namespaceURI, '*') : ();
    return {
        id        => $first->($EPP, 'msgQ')->getAttribute('id'),
        name      => @parts ? $parts[0]->textContent : undef,
        statuses  => [map { $_->getAttribute('s') } grep { $_->localname eq 'status' } @parts],
        state     => $change    ? $change->getAttribute('state') // 'after' : undef,
        op        => $operation ? $operation->getAttribute('op')            : undef,
        case_type => $case      ? $case->getAttribute('type')               : undef,
        case_id   => $text->('caseId'),
        sv_trid   => $text->('svTRID'),
        map { $_ => $text->($_) } qw(operation date who reason),
    };
}

sub code {
    my ($response) = @_;
    die "$Net::EPP::Simple::Error\n" if !$response;
    return $response->getElementsByTagNameNS($EPP, 'result')->shift->getAttribute('code');
}

STDOUT->autoflush(1);
my $epp = Net::EPP::Simple->new(
    host        => $ENV{EPP_HOST},
    port        => $ENV{EPP_PORT},
    user        => $ENV{EPP_USER},
    pass        => $ENV{EPP_PASSWORD},
    verify      => 1,
    ca_file     => $ENV{EPP_CA_FILE},
    load_config => 0,
) or die "$Net::EPP::Simple::Error\n";

while (1) {
    my $response = $epp->request(Net::EPP::Frame::Command::Poll::Req->new);
    last if code($response) == 1300;
    die "The poll request was refused.\n" if code($response) != 1301;
    my $message = understand($response);
    print JSON::PP->new->ascii->encode($message), "\n";
    my $ack = Net::EPP::Frame::Command::Poll::Ack->new;
    $ack->setMsgID($message->{id});
    die "The ack was refused.\n" if code($epp->request($ack)) != 1000;
}
$epp->logout;
