#!/usr/bin/perl
# Takes a domain through its life with Net::EPP, at whichever registry the sandbox imitates.
use strict;
use warnings;
use Net::EPP::Simple;

my $epp = Net::EPP::Simple->new(
    host        => $ENV{EPP_HOST},
    port        => $ENV{EPP_PORT},
    user        => $ENV{EPP_USER},
    pass        => $ENV{EPP_PASSWORD},
    verify      => 1,
    ca_file     => $ENV{EPP_CA_FILE},
    load_config => 0,
) or die "$Net::EPP::Simple::Error\n";

sub done {
    my ($result) = @_;
    return $result || die "$Net::EPP::Simple::Error\n";
}

sub restore {
    my ($step) = @_;
    my $frame = Net::EPP::Frame::Command::Update::Domain->new;
    $frame->setDomain($ENV{EPP_RESTORE_DOMAIN});
    my $xml = qq{<update xmlns="urn:ietf:params:xml:ns:rgp-1.0">$step</update>};
    my $extension = $frame->createElement('extension');
    $extension->appendChild($frame->importNode(XML::LibXML->load_xml(string => $xml)->documentElement));
    $frame->command->insertBefore($extension, $frame->clTRID);
    return done($epp->request($frame)->code == 1000);
}

my ($name, $contact) = @ENV{qw(EPP_DOMAIN EPP_CONTACT)};
# Net::EPP::Simple would send an empty registrant, which the schema forbids, to a thin registry.
my $create = Net::EPP::Frame::Command::Create::Domain->new;
$create->setDomain($name);
if ($contact) {
    $create->setRegistrant($contact);
    $create->setContacts({ map { $_ => $contact } qw(admin tech billing) });
}
$create->setAuthInfo('first-Secret1');
done($epp->request($create)->code == 1000);
done($epp->update_domain({ name => $name, chg => { authInfo => 'second-Secret2' } }));
print 'info ', done($epp->domain_info($name))->{name}, "\n";
print 'transfer ', done($epp->domain_transfer_request(@ENV{qw(EPP_TRANSFER_DOMAIN EPP_TRANSFER_AUTH_INFO)}, 1))->{trStatus}, "\n";

restore('<restore op="request"/>');
if (grep { $_ eq 'pendingDelete' } @{ done($epp->domain_info($ENV{EPP_RESTORE_DOMAIN}))->{status} }) {
    my $times = join q{}, map { "<$_>2030-01-01T00:00:00Z</$_>" } qw(delTime resTime);
    restore(qq{<restore op="report"><report><preData/><postData/>$times<resReason/><statement/><statement/></report></restore>});
}

while ((my $message = $epp->request(Net::EPP::Frame::Command::Poll::Req->new))->code == 1301) {
    my ($object) = $message->getElementsByTagNameNS('urn:ietf:params:xml:ns:domain-1.0', 'name');
    print $object->parentNode->localname, q{ }, $object->textContent, "\n";
    my $ack = Net::EPP::Frame::Command::Poll::Ack->new;
    $ack->setMsgID($message->getElementsByLocalName('msgQ')->shift->getAttribute('id'));
    done($epp->request($ack)->code == 1000);
}
$epp->logout;
